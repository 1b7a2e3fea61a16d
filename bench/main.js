import { growth, query } from "./growth.js";
import { memory } from "./memory.js";
import { others, speed } from "./speed.js";

const [part, ...more] = process.argv.slice(2);
void { speed, growth, query, memory, others }[part](...more);
