import * as apollo from "@apollo/client/core/index.js";
import * as library from "apollo-link-cache-updater";
import * as core from "apollo-link-cache-updater/core";
import * as dialects from "apollo-link-cache-updater/dialects";
import scenario from "./scenario.cjs";

await scenario(apollo, library, dialects, core);
