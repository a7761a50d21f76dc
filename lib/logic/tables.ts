// What tabling remembers. Goals and answers are kept with their unbound variables numbered from the left, so two that
// differ only in the names of their variables are equal.
import { SegnoError } from "segno";
import type { ChoicePoint } from "../amb/search.js";
import type { Bindings } from "./bindings.js";
import { TermMap } from "./equality.js";
import { renameTerm } from "./substitution.js";
import { LVar } from "./variables.js";

/** A term that belongs to no branch. */
export interface Stored {
  readonly term: unknown;
  readonly isGround: boolean;
}

/** The answers to one goal. Each is the goal's arguments, and then what the relation returned. */
export class Table {
  readonly answers: Stored[] = [];
  known: TermMap<true> | null = new TermMap();
  /** The calls that wait for further answers. */
  consumers: ChoicePoint[] = [];

  /** Adds an answer, and says whether it is new. */
  add(answer: Stored): boolean {
    return this.known!.set(answer.term, true) && this.answers.push(answer) > 0;
  }
}

/** A table for each goal of each relation. */
export class Tables {
  readonly byRelation = new Map<object, TermMap<Table>>();

  get(relation: object, goal: Stored): Table | undefined {
    return this.byRelation.get(relation)?.get(goal.term);
  }

  set(relation: object, goal: Stored, table: Table): void {
    if (!this.byRelation.has(relation)) this.byRelation.set(relation, new TermMap());
    this.byRelation.get(relation)!.set(goal.term, table);
  }
}

/** The tables that are complete, and the numbered variables that stored terms share. */
export class Archive extends Tables {
  readonly numbered: LVar[] = [];

  store(bindings: Bindings, term: unknown): Stored {
    let isGround = true;
    const renamed = renameTerm(bindings, term, (_variable, index) => {
      isGround = false;
      return (this.numbered[index] ??= new LVar(`_${index}`, null));
    });
    return { term: renamed, isGround };
  }

  storeAnswer(bindings: Bindings, term: unknown): Stored {
    const answer = this.store(bindings, term);
    for (let list = answer.isGround ? null : bindings.unboundIn(term, null); list !== null; list = list.rest) {
      if (!bindings.isWatched(list.variable)) continue;
      throw new SegnoError(
        "SEGNO_TABLE_CONSTRAINT",
        "An answer of a tabled relation has a variable that differ or constrain still waits for, and a table cannot " +
          "keep that. Bind the variable inside the relation, or state the constraint outside it.",
      );
    }
    return answer;
  }

  complete(relation: object, goal: Stored, table: Table): void {
    table.known = null;
    table.consumers = [];
    this.set(relation, goal, table);
  }
}

/** A copy of a stored term, with new variables. */
export function instantiate(bindings: Bindings, { term, isGround }: Stored): unknown[] {
  return (isGround ? term : renameTerm(null, term, () => new LVar(undefined, bindings))) as unknown[];
}
