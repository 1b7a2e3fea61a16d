import { useQuery } from "@apollo/client/react";
import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { showFailure } from "./demo.ts";
import { FEED } from "./operations.ts";
import { Placeholder } from "./Placeholder.tsx";
import { feedLength } from "./view.ts";

const PAGE_SIZE = 3;
const DAY = new Intl.DateTimeFormat("en", { day: "numeric", month: "short" });

export function Feed(): ReactNode {
  const [limit] = useState(() => Math.max(PAGE_SIZE, feedLength()));
  const { data, error, loading, fetchMore, refetch } = useQuery(FEED, {
    variables: { offset: 0, limit },
  });
  const shown = data?.feed.length ?? 0;
  const canLoad = !loading && shown < (data?.articleCount ?? 0);
  function loadMore(): void {
    if (canLoad)
      fetchMore({ variables: { offset: shown, limit: PAGE_SIZE } }).catch(({ message }: Error) =>
        showFailure(message),
      );
  }
  useEffect(() => {
    if (shown) feedLength(shown);
  }, [shown]);
  const refill = useEffectEvent(loadMore);
  const hasRunOut = !shown && !!data?.articleCount;
  useEffect(() => {
    if (hasRunOut) refill();
  }, [hasRunOut]);
  return (
    <section className="panel" aria-label="Feed" aria-busy={loading}>
      <h2>
        Feed <span className="count">{data?.articleCount}</span>{" "}
        <small>published, newest first</small>
      </h2>
      <ul className="rows">
        {data?.feed.map(({ id, title, createdAt }) => (
          <li key={id}>
            <span className="title">{title}</span>{" "}
            <time dateTime={createdAt}>{DAY.format(new Date(createdAt))}</time>
          </li>
        ))}
      </ul>
      <Placeholder rows={data?.feed} error={error} retry={refetch}>
        Nothing to show.
      </Placeholder>
      <div className="more">
        <span>{shown} shown</span>
        <button aria-disabled={!canLoad} onClick={loadMore}>
          Load more
        </button>
      </div>
    </section>
  );
}
