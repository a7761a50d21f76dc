export { amb, between, ensure, fail } from "./choices.js";
export { findAll, findFirst, solutions } from "./search.js";
