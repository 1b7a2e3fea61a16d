export { CacheUpdateError } from "./errors/CacheUpdateError.js";
export { CacheUpdateLink } from "./link/CacheUpdateLink.js";
export { ApolloCacheUpdater as default } from "./link/updater.js";
