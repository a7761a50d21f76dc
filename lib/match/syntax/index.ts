export { isAmbiguous, isGround, isLiteral, isVariableLength, maxLength, minLength, scanItems } from "./measure.js";
export { isNode, type Node, type NodeOf, type Tag } from "./nodes.js";
export { parse } from "./parse.js";
export type { Names } from "./parser.js";
export { consolidateWith, referenceMap, references, renameReferences, substituteReferences } from "./references.js";
export { formOf, PatternSyntaxError } from "./tokens.js";
export { unparse } from "./unparse.js";
export { logicVariables, matchBindings, memoryVariables, variables } from "./variables.js";
export { children, fold, postwalkReplace, prewalkReplace, properSubnodes, subnodes, walk } from "./walk.js";
