// Decides when each function declaration of a compiled block is made. The language makes them all on entry, but nothing
// can tell if one is made just before the first statement that could reach it. By then the variables that it uses
// mostly have their values, so it can copy them, and they need no cells and no checks for the dead zone.
import type * as t from "@babel/types";
import { eachChild, isMereName } from "../../ast/walk.js";

const mentioned = new WeakMap<t.Node, Set<string>>();

/** Every name in `root` that could mean a variable. Shadowing is ignored, which only makes a function earlier. */
function namesIn(root: t.Node): Set<string> {
  let names = mentioned.get(root);
  if (names !== undefined) return names;
  mentioned.set(root, (names = new Set()));
  const visit = (node: t.Node): void => {
    if (node.type === "Identifier" || node.type === "JSXIdentifier") names.add(node.name);
    else if (node !== root && node.type === "FunctionDeclaration") namesIn(node).forEach((name) => names.add(name));
    else eachChild(node, (child, key) => void (isMereName(node, key) || visit(child)));
  };
  visit(root);
  return names;
}

/** For each statement, the declarations to make before it, each after those that it uses. The rest go before the last. */
export function schedule(
  statements: readonly t.Node[],
  declarations: t.FunctionDeclaration[],
): Map<t.Node, t.FunctionDeclaration[]> {
  const waiting = new Map(declarations.map((declaration) => [declaration.id!.name, declaration]));
  const plan = new Map<t.Node, t.FunctionDeclaration[]>();
  function need(names: Iterable<string>, due: t.FunctionDeclaration[]): void {
    for (const name of names) {
      const declaration = waiting.get(name);
      if (declaration === undefined) continue;
      waiting.delete(name);
      need(namesIn(declaration), due);
      due.push(declaration);
    }
  }
  for (const statement of statements) {
    if (waiting.size === 0) break;
    const due: t.FunctionDeclaration[] = [];
    if (statement.type !== "FunctionDeclaration") need(namesIn(statement), due);
    if (statement === statements.at(-1)) need([...waiting.keys()], due);
    if (due.length > 0) plan.set(statement, due);
  }
  return plan;
}
