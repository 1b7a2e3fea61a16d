import type { Cached, Extension } from "../../core/sync/extension.js";
import type { TypeGraph } from "../TypeGraph.js";

/** What a change is widened in. */
export interface WidenContext {
  graph: TypeGraph;
  cached: Cached;
  /** The fields that the link added to the request, if any. */
  extension: Extension | undefined;
}
