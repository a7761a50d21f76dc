// All that this library can leave in a snapshot, under the rules in ../amb/stored.ts.
//
// index.ts imports this file, as does each module through which another library makes one of these classes.
// package.json keeps it in bundles.
import { registerMigration } from "segno";
// `unifier` needs no search, but its bindings hold amb's versions.
import "../amb/stored.js";
import { storable } from "../shared/classes.js";
import { Bindings } from "./bindings.js";
import { TermMap } from "./equality.js";
import { Archive, Table, Tables } from "./tables.js";
import { Cons, Slice } from "./terms.js";
import { LVar } from "./variables.js";

/** Each is stored as `segno.logic.` and its key. */
export const CLASSES = { Archive, Bindings, Cons, LVar, Slice, Table, Tables, TermMap };

/** By module, the functions of frames and closures: the calls that each can wait at, and the variables that it keeps. */
export const FUNCTIONS = {
  constraints: {
    checkWhenGround: { waitsAt: "predicate", holds: "search" },
    "checkWhenGround/bindings.watch": { holds: "predicate rest terms" },
    "differ/bindings.watch": { holds: "a b" },
  },
  core: {
    either: { waitsAt: "choose" },
    wake: { waitsAt: "watcher.wake", holds: "search" },
  },
  lists: {
    append: { waitsAt: "between ends unify", holds: "at back front items known whole" },
    ends: { waitsAt: "amb unify", holds: "known" },
    member: { waitsAt: "amb", holds: "item pair" },
    permutation: { waitsAt: "between unify zip", holds: "at place unused" },
    zip: { waitsAt: "ends unify", holds: "a b heads" },
  },
  table: {
    callTabled: { waitsAt: "amb complete consume unify", holds: "args result search" },
    complete: { waitsAt: "findFirst", holds: "archive started" },
    "complete/findFirst": { waitsAt: "evaluation.run" },
    consume: { waitsAt: "branch branchInSteps", holds: "call nextAnswer search table" },
    produce: { waitsAt: "relation", holds: "args search table" },
    "table/": { holds: "relation" },
  },
  unifier: {
    holds: { waitsAt: "test" },
    unifier: { waitsAt: "holds", holds: "bindings pending terms variables" },
  },
};

/** By module, the bindings that go by name. A value can go by the name that an importing module has for it. */
export const VALUES = {
  constraints: "constrain differ",
  core: "cons either lvar lvars resolve unify",
  lists: "YES_THEN_NO append member permutation",
  table: "amb evaluation table",
  unifier: "unifier",
};

storable("logic", CLASSES);

// The names of release 0.1.
registerMigration({
  variable({ module, function: owner, name, variables }) {
    const isRenamed = module === "segno/lib/logic/table" && owner === "consume" && name === "nextAnswer";
    return isRenamed && "bookmark" in variables ? { value: variables["bookmark"] } : undefined;
  },
});
