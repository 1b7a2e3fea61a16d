import { useReactiveVar } from "@apollo/client/react";
import type { CacheUpdateLink } from "apollo-link-cache-updater";
import type { ReactNode } from "react";
import { findings, reports } from "./demo.ts";

/** Every second piece was between backticks. */
const withCode = (line: string): ReactNode =>
  line.split("`").map((piece, index) => (index % 2 ? <code key={index}>{piece}</code> : piece));

const Detail = ({ lines }: { lines: string[] }): ReactNode =>
  lines.map((line) => <p key={line}>{withCode(line)}</p>);

function Report({ operationName = "", optimistic, variants }: CacheUpdateLink.Report): ReactNode {
  const changed = variants.filter(({ action }) => action !== "unchanged");
  const source = optimistic
    ? "optimistic"
    : operationName.startsWith("On")
      ? "subscription"
      : "result";
  return (
    <details open={changed.length > 0 && !optimistic}>
      <summary>
        <strong>{operationName}</strong> {source}{" "}
        <small>
          {changed.length
            ? `${changed.length} of ${variants.length} lists`
            : "no list had to change"}
        </small>
      </summary>
      <ul>
        {changed.map(({ action, detail }, index) => (
          <li key={index}>
            <span className={`tag ${action}`}>{action}</span>

            <Detail lines={detail?.split("\n").slice(0, action === "patched" ? 1 : 2) ?? []} />
          </li>
        ))}
      </ul>
    </details>
  );
}

function Findings(): ReactNode {
  const { stale = [], mutations } = useReactiveVar(findings) ?? {};
  if (!stale.length) return null;
  return (
    <section className="notice" aria-label="What verify found">
      <strong>verify</strong>
      {stale.map(({ after, field, detail }) => (
        <p key={after + field}>
          {after} left <code>{field}</code> stale: {detail}.
        </p>
      ))}
      <pre>{mutations}</pre>
    </section>
  );
}

/** On a narrow screen the panel lies over the page, so it starts folded. */
const IS_WIDE = matchMedia("(min-width: 1151px)").matches;

export function Reports(): ReactNode {
  const all = useReactiveVar(reports);
  return (
    <aside className="panel reports" aria-label="What the link did">
      <details open={IS_WIDE}>
        <summary>
          <h2>What the link did</h2>
        </summary>
        <Findings />
        {all.map((report) =>
          "failure" in report ? (
            <p key={report.serial} className="notice">
              Failed: {report.failure}
            </p>
          ) : (
            <Report key={report.serial} {...report} />
          ),
        )}
        {!all.length && (
          <p className="placeholder">
            Change an article. Each list that the link patches or refetches is listed here, with the
            reason.
          </p>
        )}
      </details>
    </aside>
  );
}
