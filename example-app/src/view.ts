// What the user has chosen to see. It outlives the Apollo client, which the demo's switch replaces.
import { makeVar } from "@apollo/client";
import type { Order } from "./operations.ts";

export const typedSearch = makeVar("");
export const sortOrder = makeVar<Order>("NEWEST");
export const archivePage = makeVar(0);
export const feedLength = makeVar(0);
