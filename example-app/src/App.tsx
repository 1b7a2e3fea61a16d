import { ApolloProvider, useReactiveVar, useSubscription } from "@apollo/client/react";
import { useMemo, type ReactNode } from "react";
import { Archive } from "./Archive.tsx";
import { Board } from "./Board.tsx";
import { createClient, isOffline } from "./client.ts";
import { Controls } from "./Controls.tsx";
import { failure, linkOn } from "./demo.ts";
import { Feed } from "./Feed.tsx";
import { CREATED, DELETED, UPDATED } from "./operations.ts";
import { Reports } from "./Reports.tsx";
import { waiting } from "./saving.ts";
import { Starred } from "./Stars.tsx";
import { Tags } from "./Tags.tsx";

/** Follows other tabs. The link does all that needs doing with the events. */
function Live(): ReactNode {
  useSubscription(CREATED, { ignoreResults: true });
  useSubscription(UPDATED, { ignoreResults: true });
  useSubscription(DELETED, { ignoreResults: true });
  return null;
}

export function App(): ReactNode {
  const withLink = useReactiveVar(linkOn);
  const message = useReactiveVar(failure);
  const offline = useReactiveVar(isOffline);
  const unsaved = useReactiveVar(waiting).length;
  const client = useMemo(() => createClient(withLink), [withLink]);
  return (
    <>
      <header>
        <div>
          <h1>Editorial board</h1>
          <p>
            Every list, page and count here is kept right by{" "}
            <strong>apollo-link-cache-updater</strong>. Open a second tab to see it follow.
          </p>
        </div>
        <Controls />
      </header>
      <div className="layout">
        <ApolloProvider client={client} key={String(withLink)}>
          <Live />
          <main>
            {!withLink && (
              <p className="notice">
                The link is off. Create, move or delete an article, and the lists and counts go
                stale.
              </p>
            )}
            {offline && (
              <p className="notice">
                The connection is lost. Changes from other tabs will show when it is back.
              </p>
            )}
            <Board />
            <Tags />
            <div className="below">
              <Archive />
              <Feed />
              <Starred />
            </div>
          </main>
        </ApolloProvider>
        <Reports />
      </div>
      <div role="status">
        {unsaved > 0 && (
          <p className="saving">
            Saving {unsaved} {unsaved === 1 ? "change" : "changes"}…
          </p>
        )}
      </div>
      <div role="alert">
        {message && (
          <p className="toast">
            {message} <button onClick={() => failure("")}>Dismiss</button>
          </p>
        )}
      </div>
    </>
  );
}
