import { useQuery } from "@apollo/client/react";
import { useState, type ReactNode } from "react";
import { ARCHIVE, STATUS_NAMES } from "./operations.ts";
import { Placeholder } from "./Placeholder.tsx";

const PAGE_SIZE = 4;

export function Archive(): ReactNode {
  const [page, setPage] = useState(0);
  const { data, previousData, error } = useQuery(ARCHIVE, {
    variables: { offset: page * PAGE_SIZE, limit: PAGE_SIZE },
  });
  const archive = (data ?? previousData)?.archive;
  const pages = Math.max(page + 1, Math.ceil((archive?.total ?? 0) / PAGE_SIZE));
  return (
    <section className="panel" aria-label="Archive" aria-busy={!data}>
      <h2>
        Archive <span className="count">{archive?.total}</span>{" "}
        <small>all articles, oldest first</small>
      </h2>
      <ul className="rows">
        {archive?.items.map(({ id, title, status }) => (
          <li key={id}>
            <span className="title">{title}</span>{" "}
            <span className={`tag ${status}`}>{STATUS_NAMES[status]}</span>
          </li>
        ))}
      </ul>
      <Placeholder rows={archive?.items} error={error}>
        This page is empty.
      </Placeholder>
      <nav className="more" aria-label="Archive pages">
        <button aria-disabled={page === 0} onClick={() => setPage(Math.max(0, page - 1))}>
          Previous
        </button>
        <span>
          Page {page + 1} of {pages}
        </span>
        <button
          aria-disabled={page + 1 === pages}
          onClick={() => setPage(Math.min(pages - 1, page + 1))}
        >
          Next
        </button>
      </nav>
    </section>
  );
}
