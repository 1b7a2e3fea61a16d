// Apollo's optimistic layers. Each is replayed whenever a layer under it goes.
import type { Fields } from "../model/values.js";
import type { Cache, Client, Store } from "./internals.js";

export type Layer = Store & { parent: Store };

/** What a layer is known by across replays, each of which may make a new layer object. */
export type LayerKey = Store["replay"];

export const keyOfLayer = ({ replay }: Store): LayerKey => replay;

/** The layers from the lowest up to `top`. The permanent empty layer on the root is not one. */
function layersUpTo(top: Store): Layer[] {
  const layers: Layer[] = [];
  for (let layer = top; layer.parent?.parent; layer = layer.parent) layers.unshift(layer as Layer);
  return layers;
}

export const layersOf = (cache: Cache): Layer[] => layersUpTo(cache.optimisticData);

export const layersUnder = (layer: Layer): Layer[] => layersUpTo(layer.parent);

/** Whether the layer, or one that replays it, is still in the cache. */
export const isLive = (cache: Cache, { id }: Layer): boolean =>
  layersOf(cache).some((layer) => layer.id === id);

export const isTopLayer = (cache: Cache, layer: Layer): boolean => layer === cache.optimisticData;

/** The entities that a store has beyond those of the root. */
export const idsInLayers = (store: Store): string[] =>
  layersUpTo(store).flatMap(({ data }) => Object.keys(data));

/** An entity's fields without this layer. */
export const lookUnder = (layer: Layer, id: string): Fields | undefined => layer.parent.lookup(id);

/** Whether the layer gives an entity's field a value of its own. */
export const overrides = (layer: Layer, id: string, key: string): boolean =>
  id in layer.data && layer.lookup(id)?.[key] !== lookUnder(layer, id)?.[key];

/** Invalidates every read that saw a layer's values. It leaves the stack of layers as it is. */
const invalidate = (layer: Store): unknown => layer.removeLayer(layer.id);

const extended = new WeakSet<LayerKey>();

/** Runs `patch` after each replay of the layer. */
export function extendLayer(layer: Layer, patch: (layer: Layer) => void): void {
  const { replay } = layer;
  let latest: Store = layer;
  layer.replay = (store) => {
    // Apollo does not invalidate what a replaced layer held, and the new one may hold less.
    if (store !== latest) invalidate(latest);
    replay((latest = store));
    patch(store as Layer);
  };
  extended.add(layer.replay);
}

export const hasExtendedLayers = (cache: Cache): boolean =>
  layersOf(cache).some(({ replay }) => extended.has(replay));

/**
 * Rebuilds the layers over the root as it is now. A layer holds a whole copy of each entity it
 * touches, so without this one optimistic row would hide every later change to every root field.
 */
export function replayLayers(cache: Cache): void {
  for (const layer of layersOf(cache)) {
    invalidate(layer);
    layer.data = {};
    layer.replay(layer);
  }
}

export function showLayer(cache: Cache, client: Client | undefined, { id }: Layer): void {
  cache.broadcastWatches({ optimistic: id });
  // Apollo has just shown its layer without the lists, and would leave them for the next tick.
  client?.broadcastQueries();
}
