"use cps";
// Tabling by continuations. The first call of a goal runs the relation, but only to put its answers in a table. Every
// call then reads that table, and leaves its continuation there, to be resumed with each answer that comes later.
// All of this happens in a search of its own. When that has nothing left to run, its tables are complete.
import { dynamic, SegnoError } from "segno";
import { itemsOf, NowOrLater } from "../amb/alternatives.js";
import { amb } from "../amb/choices.js";
import { expectFunction } from "../shared/checks.js";
import { findFirst } from "../amb/find.js";
import { backtrack, branch, branchInSteps } from "../amb/backtracking.js";
import { type Context, currentContext } from "../amb/context.js";
import { movedTo, type Search } from "../amb/search.js";
import { bindingsOf } from "./branch.js";
import { unify } from "./core.js";
import { Archive, instantiate, type Stored, Table, Tables } from "./tables.js";

type Relation = (...args: unknown[]) => unknown;

interface Call {
  readonly relation: Relation;
  readonly goal: Stored;
}

/** A search that completes tables. */
interface Evaluation {
  /** Only a call in this very context can wait for answers. `not`, `once` or `findAll` would take that for failure. */
  readonly context: Context;
  readonly tables: Tables;
  readonly started: (Call & { readonly table: Table })[];
  readonly outer: Evaluation | null;
}

const evaluation = dynamic<Evaluation | null>(null);

const ARCHIVE = "tables";

function archiveOf({ memory }: Search): Archive {
  if (!memory.has(ARCHIVE)) memory.set(ARCHIVE, new Archive());
  return memory.get(ARCHIVE) as Archive;
}

function start(current: Evaluation, call: Call): Table {
  const table = new Table();
  current.tables.set(call.relation, call.goal, table);
  current.started.push({ ...call, table });
  return table;
}

/** Runs the relation, hands each new answer to the calls that wait, and fails. */
function produce(search: Search, { relation, goal }: Call, table: Table): never {
  const args = instantiate(bindingsOf(search), goal);
  const result = relation(...args);
  const answer = archiveOf(search).storeAnswer(bindingsOf(search), [args, result]);
  if (table.add(answer)) {
    for (const consumer of table.consumers) search.schedule(consumer, new NowOrLater(answer));
  }
  return backtrack(search);
}

/** Gives each answer to a goal whose table is not complete: those that it has, and those still to come. */
function consume(current: Evaluation, call: Call): Stored {
  const { search } = current.context;
  let table = current.tables.get(call.relation, call.goal);
  if (table === undefined) {
    table = start(current, call);
    if (!branch(search, new NowOrLater(true))) return produce(search, call, table);
  }
  const nextAnswer = new NowOrLater<Stored | null>(null);
  const later = branchInSteps(search, nextAnswer);
  if (later !== null) return later;
  table.consumers.push(movedTo(search.pop(), nextAnswer));
  const known = itemsOf(table.answers.slice());
  return known === null ? backtrack(search) : branchInSteps(search, known);
}

function checkStratified(call: Call, outer: Evaluation | null): void {
  for (; outer !== null; outer = outer.outer) {
    if (outer.tables.get(call.relation, call.goal) !== outer.started[0]!.table) continue;
    throw new SegnoError(
      "SEGNO_TABLE_CYCLE",
      "A tabled goal depends on itself through not, once, withCut or a nested search, which need all of its answers " +
        "before it has them. Move the recursive call out of that form.",
    );
  }
}

function complete(archive: Archive, call: Call): Table {
  const outer = evaluation.get();
  checkStratified(call, outer);
  const started: Evaluation["started"] = [];
  findFirst(() => {
    const current = { context: currentContext("table"), tables: new Tables(), started, outer };
    evaluation.run(current, () => produce(current.context.search, call, start(current, call)));
  });
  for (const { relation, goal, table } of started) archive.complete(relation, goal, table);
  return started[0]!.table;
}

function callTabled(relation: Relation, args: unknown[]): unknown {
  const here = currentContext("A tabled relation");
  const { search } = here;
  const archive = archiveOf(search);
  const call = { relation, goal: archive.store(bindingsOf(search), args) };
  const finished = archive.get(relation, call.goal);
  const current = evaluation.get();
  const mayWait = finished === undefined && current !== null && current.context === here;
  const answer = mayWait ? consume(current, call) : amb((finished ?? complete(archive, call)).answers);
  const [values, result] = instantiate(bindingsOf(search), answer);
  unify(args, values);
  return result;
}

/**
 * A relation with the same answers as `relation`, each given once, that ends on left recursion and on cyclic data.
 * Recursive calls must go to the result. A goal's answers must be finitely many and depend on its arguments alone:
 * they are all found at its first call, and kept until the outermost search ends.
 */
export function table<Args extends unknown[], Result>(relation: (...args: Args) => Result): (...args: Args) => Result {
  expectFunction("table", relation);
  return (...args) => callTabled(relation as Relation, args) as Result;
}
