// Rejects what cannot be compiled without changing its meaning.
import * as t from "@babel/types";
import { eachChild } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import type { Fn } from "../model.js";

const MOVE_IT = 'Move it into a function that is outside all compiled code (in a marked file, one with "use native").';

const NEEDS_PRESET = new Set([
  "TSEnumDeclaration",
  "TSModuleDeclaration",
  "TSParameterProperty",
  "TSImportEqualsDeclaration",
]);

const PROPOSALS = new Set([
  "DoExpression",
  "BindExpression",
  "ArgumentPlaceholder",
  "TopicReference",
  "ModuleExpression",
  "VoidPattern",
]);

export function check(cx: Compilation): void {
  const reject = (node: t.Node, message: string): never => {
    throw cx.host.error(node, "SEGNO_UNSUPPORTED", message);
  };
  const holdsCompiled = (node: t.Node): boolean => {
    let found = cx.functionOf.get(node)?.compiled ?? false;
    eachChild(node, (child) => void (found ||= holdsCompiled(child)));
    return found;
  };

  function visit(node: t.Node, inCompiled: boolean): void {
    const fn: Fn | undefined = cx.functionOf.get(node);
    const inside = inCompiled || (fn?.compiled ?? false);
    if (node.type === "WithStatement" && (inside || holdsCompiled(node))) {
      reject(
        node,
        `"with" cannot be compiled, because it hides which variable a name means. Write object.name instead. ${MOVE_IT}`,
      );
    }
    if (inside && isDirectEval(node)) {
      reject(
        node,
        `Direct eval cannot be compiled, because it can reach any variable. Write (0, eval)(code) to run in the global scope. ${MOVE_IT}`,
      );
    }
    if (NEEDS_PRESET.has(node.type) && !(node as { declare?: boolean }).declare && (inside || holdsCompiled(node))) {
      reject(
        node,
        'This TypeScript syntax must become JavaScript first. Add "@babel/preset-typescript" to your Babel presets.',
      );
    }
    const isDecorated =
      "decorators" in node && Boolean(node.decorators?.length) && (fn?.compiled || (t.isClass(node) && fn?.isLifted));
    if (isDecorated || (inside && PROPOSALS.has(node.type))) {
      reject(
        node,
        "This proposed syntax must become standard JavaScript first. Add the Babel plugin that transforms it.",
      );
    }
    eachChild(node, (child) => visit(child, inside));
  }
  visit(cx.program, false);
}

export function isDirectEval(node: t.Node): boolean {
  return node.type === "CallExpression" && t.isIdentifier(node.callee, { name: "eval" });
}
