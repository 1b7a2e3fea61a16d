import { useReactiveVar } from "@apollo/client/react";
import type { CacheUpdateLink } from "apollo-link-cache-updater";
import type { ReactNode } from "react";
import { reports } from "./demo.ts";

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
          {changed.length} of {variants.length} changed
        </small>
      </summary>
      <ul>
        {(changed.length ? changed : variants).map(({ field, args, action, detail }, index) => (
          <li key={index}>
            <span className={`tag ${action}`} title={detail}>
              {action}
            </span>
            <code>
              <b>{field}</b>(
              {Object.entries(args)
                .map(([name, value]) => `${name}: ${value}`)
                .join(", ")}
              )
            </code>
            {action !== "patched" && <p>{detail}</p>}
          </li>
        ))}
      </ul>
    </details>
  );
}

export function Reports(): ReactNode {
  const all = useReactiveVar(reports);
  return (
    <aside className="panel reports" aria-label="What the link did">
      <h2>What the link did</h2>
      {all.map((report) => (
        <Report key={report.serial} {...report} />
      ))}
      {!all.length && (
        <p className="placeholder">
          Change an article. Each cached variant that the link patches or refetches is listed here,
          with the reason.
        </p>
      )}
    </aside>
  );
}
