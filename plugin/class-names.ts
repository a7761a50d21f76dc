// Gives `registerClass(X)` the name that X has in the source, before a bundler or a minifier changes it.
import { posix } from "node:path";
import type * as babel from "@babel/core";
import type * as t from "@babel/types";
import { withoutEnding } from "../runtime/format.js";
import { importOf, mentions } from "./imports.js";
import { moduleIdOf } from "./module-id.js";

type Path<N = t.Node> = babel.NodePath<N>;

const SOURCES = ["segno", "segno/snapshot"];

/** Returns whether it named any. */
export function nameClasses(
  api: typeof babel,
  program: Path<t.Program>,
  code: string,
  file: string | undefined,
): boolean {
  if (!code.includes("registerClass") || !mentions(api, program.node, SOURCES)) return false;
  const isMinified = /(\bfrom|=require\()["']segno/.test(code);
  let hasNamed = false;
  program.traverse({
    CallExpression(path) {
      const [source = "", exported] = importOf(path.get("callee")) ?? [];
      const [type, given] = path.get("arguments");
      if (!SOURCES.includes(source) || exported !== "registerClass" || type === undefined) return;
      if (given && !given.isIdentifier({ name: "undefined" }) && !given.isUnaryExpression({ operator: "void" })) return;
      const name = sourceNameOf(type, () => moduleIdOf(file, code).id);
      if (name === undefined || (isMinified && name.length <= 3)) return;
      // The array tells the runtime that the program did not choose this name.
      path.node.arguments[1] = api.types.arrayExpression([api.types.stringLiteral(name)]);
      hasNamed = true;
    },
  });
  return hasNamed;
}

/** A name that is the same in the source and in its CommonJS form. A variable that may hold many classes has none. */
function sourceNameOf(path: Path, moduleId: () => string): string | undefined {
  if (path.isTSAsExpression() || path.isTSNonNullExpression())
    return sourceNameOf(path.get("expression") as Path, moduleId);
  const [source, exported = "default"] = importOf(path) ?? [];
  if (source !== undefined) {
    // CommonJS output has lost the local name of a default import, so its module stands for it.
    if (exported !== "default") return exported;
    if (!source.startsWith(".")) return source;
    return withoutEnding(posix.join(posix.dirname(moduleId()), source));
  }
  if (path.isClassExpression()) return path.node.id?.name;
  if (path.isMemberExpression()) {
    const { object, property, computed } = path.node;
    const isExport = object.type === "Identifier" && object.name === "exports";
    return isExport && !computed && property.type === "Identifier" ? property.name : undefined;
  }
  if (!path.isIdentifier()) return undefined;
  const binding = path.scope.getBinding(path.node.name);
  if (binding === undefined) return undefined;
  const declared = binding.path.node;
  const isClass =
    declared.type === "ClassDeclaration" ||
    declared.type === "FunctionDeclaration" ||
    (declared.type === "VariableDeclarator" &&
      (declared.init?.type === "ClassExpression" || (binding.constant && binding.scope.path.isProgram())));
  return isClass ? path.node.name : undefined;
}
