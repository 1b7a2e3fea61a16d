import { growth, query } from "./growth.js";
import { memory } from "./memory.js";
import { set } from "./set.js";
import { others, speed } from "./speed.js";
import { watchers } from "./watchers.js";

const [part, ...more] = process.argv.slice(2);
void { speed, set, growth, query, memory, others, watchers }[part](...more);
