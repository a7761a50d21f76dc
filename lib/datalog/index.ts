export { type Aggregate, aggregate, average, collect, count, countDistinct, max, min, sum } from "./aggregates.js";
export { chooseRow } from "./choose.js";
export { _, type Clause, compute, filter, not, type Rule } from "./clauses.js";
export type { Comparison } from "./comparisons.js";
export { type Fact, type Facts, type KnowledgeBase, knowledgeBase } from "./knowledge.js";
export { type Query, query, type Row } from "./query.js";
export { entity, fromRecord, fromTable, sequenceRules } from "./records.js";
export { rule } from "./rules.js";
