import { useReactiveVar } from "@apollo/client/react";
import type { ReactNode } from "react";
import { failNext, latency, leavesOutList, linkOn, queriesSent, reports } from "./demo.ts";

/** The app gets a new client, so the counter and the reports start again. */
function switchLink(on: boolean): void {
  queriesSent(0);
  reports([]);
  linkOn(on);
}

export function Controls(): ReactNode {
  const on = useReactiveVar(linkOn);
  const delay = useReactiveVar(latency);
  const failing = useReactiveVar(failNext);
  const isLeftOut = useReactiveVar(leavesOutList);
  const sent = useReactiveVar(queriesSent);
  return (
    <div className="controls" role="group" aria-label="Demo controls">
      <label>
        <input
          type="checkbox"
          role="switch"
          checked={on}
          onChange={({ target }) => switchLink(target.checked)}
        />
        Cache link
      </label>
      <label>
        <input
          type="checkbox"
          checked={failing}
          onChange={({ target }) => failNext(target.checked)}
        />
        Fail the next mutation
      </label>
      <label>
        <input
          type="checkbox"
          checked={isLeftOut}
          onChange={({ target }) => leavesOutList(target.checked)}
        />
        Leave out the Starred list's directive
      </label>
      <label>
        Latency
        <input
          type="range"
          min={0}
          max={3000}
          step={100}
          value={delay}
          onChange={({ target }) => latency(target.valueAsNumber)}
        />
        <span className="figure">{delay} ms</span>
      </label>
      <label className="counter">
        Queries sent <output>{sent}</output>
      </label>
    </div>
  );
}
