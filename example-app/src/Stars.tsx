// Stars need no rule and no generated file: a directive says what the toggle does.
import { useMutation, useQuery, useSubscription } from "@apollo/client/react";
import type { CacheUpdateLink } from "apollo-link-cache-updater";
import type { ReactNode } from "react";
import { showFindings } from "./client.ts";
import { leavesOutList } from "./demo.ts";
import { STAR_TOGGLED, STARRED, TOGGLE_STAR, type Article } from "./operations.ts";
import { Placeholder } from "./Placeholder.tsx";
import { save } from "./saving.ts";

const cacheUpdate: CacheUpdateLink.Directive = ({ data }) => [
  { operation: "SET", typename: "Article" },
  !leavesOutList() && {
    operation: data.star.starred ? "ADD" : "REMOVE",
    typename: "Article",
    queriesToUpdate: [STARRED],
  },
];

export function StarButton({ article }: { article: Article }): ReactNode {
  const { id, title, starred } = article;
  const [toggleStar] = useMutation(TOGGLE_STAR, {
    variables: { id },
    optimisticResponse: { star: { __typename: "Star", articleId: id, starred: !starred } },
    context: { cacheUpdate },
  });
  return (
    <button
      className="star"
      aria-label={`Star ${title}`}
      aria-pressed={starred}
      onClick={() => save(article, toggleStar()).then(showFindings)}
    >
      {starred ? "★" : "☆"}
    </button>
  );
}

export function Starred(): ReactNode {
  const { data, error, refetch } = useQuery(STARRED);
  useSubscription(STAR_TOGGLED, { ignoreResults: true, context: { cacheUpdate } });
  return (
    <section className="panel" aria-label="Starred" aria-busy={!data && !error}>
      <h2>
        Starred <span className="count">{data?.starred.total}</span> <small>latest first</small>
      </h2>
      <ul className="rows">
        {data?.starred.items.map(({ id, title }) => (
          <li key={id}>
            <span className="title">{title}</span>
          </li>
        ))}
      </ul>
      <Placeholder rows={data?.starred.items} error={error} retry={refetch}>
        No stars yet.
      </Placeholder>
    </section>
  );
}
