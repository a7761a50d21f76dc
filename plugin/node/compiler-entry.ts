// The loader's own way into the compiler. No program imports this file, so it is never half loaded when it is required.
export { transformFile } from "../transform.js";
