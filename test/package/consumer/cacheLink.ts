import { CacheUpdateLink } from "apollo-link-cache-updater";
import schema from "./cacheSchema";

export default new CacheUpdateLink({ schema, temporaryIds: true });
