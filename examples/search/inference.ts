"use cps";
// Hindley–Milner type inference. Type variables are logic variables, so there is no substitution to pass around.
import { fail, findFirst } from "segno/amb";
import { isLVar, type LVar, lvar, resolve, unify } from "segno/logic";

type Expression =
  | number
  | boolean
  | string
  | { parameter: string; body: Expression }
  | { callee: Expression; argument: Expression }
  | { name: string; value: Expression; body: Expression };

type Type = "number" | "boolean" | LVar<Type> | { from: Type; to: Type };

/** A type, and those of its variables that are new at each use. */
type Scheme = { generic: LVar[]; type: Type };
type Scope = ReadonlyMap<string, Scheme>;

/** The type as far as it is known now. */
const current = (type: Type): Type => (isLVar(type) ? resolve(type) : type);

function variablesOf(type: Type): LVar[] {
  const known = current(type);
  if (isLVar(known)) return [known];
  return typeof known === "string" ? [] : [...new Set([...variablesOf(known.from), ...variablesOf(known.to)])];
}

function generalise(type: Type, scope: Scope): Scheme {
  const inUse = [...scope.values()].flatMap((scheme) => variablesOf(scheme.type));
  return { generic: variablesOf(type).filter((variable) => !inUse.includes(variable)), type };
}

function instantiate({ generic, type }: Scheme): Type {
  const fresh = new Map(generic.map((variable) => [variable, lvar<Type>()]));
  const copy = (part: Type): Type => {
    const known = current(part);
    if (isLVar(known)) return fresh.get(known) ?? known;
    return typeof known === "string" ? known : { from: copy(known.from), to: copy(known.to) };
  };
  return copy(type);
}

function infer(expression: Expression, scope: Scope): Type {
  if (typeof expression === "number") return "number";
  if (typeof expression === "boolean") return "boolean";
  if (typeof expression === "string") return instantiate(scope.get(expression) ?? fail());
  if ("parameter" in expression) {
    const from = lvar<Type>();
    return { from, to: infer(expression.body, new Map(scope).set(expression.parameter, { generic: [], type: from })) };
  }
  if ("callee" in expression) {
    const to = lvar<Type>();
    unify(infer(expression.callee, scope), { from: infer(expression.argument, scope), to }, { occursCheck: true });
    return to;
  }
  const scheme = generalise(infer(expression.value, scope), scope);
  return infer(expression.body, new Map(scope).set(expression.name, scheme));
}

function show(type: Type, variables = variablesOf(type), isArgument = false): string {
  const known = current(type);
  if (isLVar(known)) return String.fromCharCode(97 + variables.indexOf(known));
  if (typeof known === "string") return known;
  const text = `${show(known.from, variables, true)} → ${show(known.to, variables)}`;
  return isArgument ? `(${text})` : text;
}

const fn = (parameter: string, body: Expression): Expression => ({ parameter, body });
const call = (callee: Expression, argument: Expression): Expression => ({ callee, argument });

const PROGRAMS: Record<string, Expression> = {
  "λx. x": fn("x", "x"),
  "λf. λg. λx. f (g x)": fn("f", fn("g", fn("x", call("f", call("g", "x"))))),
  "let id = λx. x in id id 1": { name: "id", value: fn("x", "x"), body: call(call("id", "id"), 1) },
  "(λid. id id 1) (λx. x)": call(fn("id", call(call("id", "id"), 1)), fn("x", "x")),
  "λf. let y = f true in y": fn("f", { name: "y", value: call("f", true), body: "y" }),
  "1 true": call(1, true),
};

for (const [text, program] of Object.entries(PROGRAMS)) {
  console.log(`${text.padEnd(26)}: ${findFirst(() => show(infer(program, new Map()))) ?? "no type"}`);
}
