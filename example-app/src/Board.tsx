import { useQuery, useReactiveVar } from "@apollo/client/react";
import { useEffect, useState, type FormEvent, type ReactNode } from "react";
import { useActions } from "./actions.ts";
import { Card } from "./Card.tsx";
import { COLUMN, STATUS_NAMES, STATUSES, type Order, type Status } from "./operations.ts";
import { Placeholder } from "./Placeholder.tsx";
import { keyOf } from "./saving.ts";
import { sortOrder, typedSearch } from "./view.ts";

const SEARCH_DELAY_MS = 250;

function Column(variables: { status: Status; search?: string; order: Order }): ReactNode {
  const { status, search } = variables;
  const { data: current, previousData, error, refetch } = useQuery(COLUMN, { variables });
  const data = current ?? previousData;
  return (
    <section
      className={`column ${status}`}
      aria-label={STATUS_NAMES[status]}
      aria-busy={!current && !error}
    >
      <h2 id={status} tabIndex={-1}>
        {STATUS_NAMES[status]} <span className="count">{data?.articleCount}</span>
      </h2>
      <ul>
        {data?.articles.map((article) => (
          <Card key={keyOf(article)} article={article} />
        ))}
      </ul>
      <Placeholder rows={data?.articles} error={error} retry={refetch}>
        {search ? "No match." : "Nothing here."}
      </Placeholder>
    </section>
  );
}

function NewArticle(): ReactNode {
  const { create } = useActions();
  const [title, setTitle] = useState("");
  const [status, setStatus] = useState<Status>("DRAFT");
  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    setTitle("");
    const outcome = await create(title.trim(), status);
    if (outcome === "refused") setTitle((typed) => typed || title);
  }
  return (
    <form onSubmit={submit}>
      <input
        aria-label="New article"
        placeholder="New article"
        required
        pattern=".*\S.*"
        value={title}
        onChange={({ target }) => setTitle(target.value)}
      />
      <select
        aria-label="Its column"
        value={status}
        onChange={({ target }) => setStatus(target.value as Status)}
      >
        {STATUSES.map((each) => (
          <option key={each} value={each}>
            {STATUS_NAMES[each]}
          </option>
        ))}
      </select>
      <button className="primary">Create</button>
    </form>
  );
}

export function Board(): ReactNode {
  const order = useReactiveVar(sortOrder);
  const typed = useReactiveVar(typedSearch);
  const [search, setSearch] = useState(typed.trim() || undefined);
  useEffect(() => {
    const timer = setTimeout(() => setSearch(typed.trim() || undefined), SEARCH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <>
      <div className="toolbar">
        <NewArticle />
        <div role="search">
          <input
            type="search"
            aria-label="Search"
            placeholder="Search the board"
            value={typed}
            onChange={({ target }) => typedSearch(target.value)}
          />
          <select
            aria-label="Sort"
            value={order}
            onChange={({ target }) => sortOrder(target.value as Order)}
          >
            <option value="NEWEST">Newest first</option>
            <option value="OLDEST">Oldest first</option>
            <option value="TITLE">By title</option>
          </select>
        </div>
      </div>
      <div className="board">
        {STATUSES.map((status) => (
          <Column key={status} status={status} search={search} order={order} />
        ))}
      </div>
    </>
  );
}
