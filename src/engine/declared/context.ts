import type { DeclaredChange } from "../../model/change.js";
import type { SortKey } from "../../model/rule.js";
import type { CacheView } from "../../model/view.js";
import type { Order } from "../../rules/order.js";
import type { Locate } from "../locate.js";
import type { DeclaredPeers } from "./DeclaredPeers.js";

/** What the verdicts for one declared change share. */
export interface Context {
  change: DeclaredChange;
  view: CacheView;
  peers: DeclaredPeers;
  locate: Locate;
  orders: Map<readonly SortKey[], Order>;
  /** The sort fields that the server may have changed in other rows. */
  renumbered: ReadonlySet<string>;
}
