export { CacheUpdateError } from "./core/errors/CacheUpdateError.js";
export { CacheUpdateLink } from "./rules/CacheUpdateLink.js";
export { ApolloCacheUpdater as default } from "./core/link/updater.js";
