export { chooseMatch, type Clause, find, match, search } from "./match.js";
export { normalize } from "./normalize.js";
export { pattern, syntax } from "./pattern.js";
export { type Rewrite, rewrite, rewrites } from "./rewrite.js";
export { substitute } from "./substitute.js";
export type { Bindings, Pattern, Syntax } from "./syntax/embedded.js";
export { PatternSyntaxError } from "./syntax/tokens.js";
