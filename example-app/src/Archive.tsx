import { useQuery, useReactiveVar } from "@apollo/client/react";
import { useEffect, type ReactNode } from "react";
import { ARCHIVE, STATUS_NAMES } from "./operations.ts";
import { Placeholder } from "./Placeholder.tsx";
import { archivePage } from "./view.ts";

const PAGE_SIZE = 4;

export function Archive(): ReactNode {
  const page = useReactiveVar(archivePage);
  const { data, previousData, error, refetch } = useQuery(ARCHIVE, {
    variables: { offset: page * PAGE_SIZE, limit: PAGE_SIZE },
  });
  // While a page loads or has failed, the last one's total still holds. Its rows would belie the label.
  const total = (data ?? previousData)?.archive.total;
  const rows = data?.archive.items;
  const pages = total === undefined ? page + 1 : Math.max(1, Math.ceil(total / PAGE_SIZE));
  useEffect(() => {
    if (page >= pages) archivePage(pages - 1);
  }, [page, pages]);
  return (
    <section className="panel" aria-label="Archive" aria-busy={!data && !error}>
      <h2>
        Archive <span className="count">{total}</span> <small>all articles, oldest first</small>
      </h2>
      <ul className="rows">
        {rows?.map(({ id, title, status }) => (
          <li key={id}>
            <span className="title">{title}</span>{" "}
            <span className={`tag ${status}`}>{STATUS_NAMES[status]}</span>
          </li>
        ))}
      </ul>
      <Placeholder rows={rows} error={error} retry={refetch}>
        This page is empty.
      </Placeholder>
      <nav className="more" aria-label="Archive pages">
        <button aria-disabled={page === 0} onClick={() => archivePage(Math.max(0, page - 1))}>
          Previous
        </button>
        <span>
          Page {page + 1} of {pages}
        </span>
        <button
          aria-disabled={page + 1 === pages}
          onClick={() => archivePage(Math.min(pages - 1, page + 1))}
        >
          Next
        </button>
      </nav>
    </section>
  );
}
