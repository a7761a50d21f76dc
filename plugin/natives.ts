// Finds the native functions that a library's file imports from its neighbours, for the option `isNative: "infer"`.
// A call of one cannot suspend, so it stays as it is written. Whatever is not plain to see counts as not native.
import { readFileSync, statSync } from "node:fs";
import path from "node:path";
import type * as babel from "@babel/core";
import * as t from "@babel/types";
import { boundIdentifiers, staticKey, unexported } from "./ast/walk.js";
import { candidatesFor } from "./node/resolve.js";
import { directiveOf, MARK, RUNTIME_MODULE } from "./passes/mark.js";

const known = new Map<string, { readonly text: string; readonly names: Set<string> }>();

/** Gives the `isNative` for one importing file. */
export function nativesFor(api: typeof babel, importer: string | undefined): (name: string, source: string) => boolean {
  const bySource = new Map<string, Set<string> | undefined>();
  return (name, source) => {
    if (importer === undefined || !source.startsWith(".")) return false;
    if (!bySource.has(source)) bySource.set(source, nativesAt(api, importer, source));
    return bySource.get(source)?.has(name) ?? false;
  };
}

function nativesAt(api: typeof babel, importer: string, source: string): Set<string> | undefined {
  const file = [source, ...candidatesFor(source)]
    .map((candidate) => path.resolve(path.dirname(importer), candidate))
    .find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
  if (file === undefined) return undefined;
  const text = readFileSync(file, "utf8");
  if (known.get(file)?.text !== text) known.set(file, { text, names: nativeExports(parsed(api, file, text)) });
  return known.get(file)!.names;
}

/** A file that does not parse gets its error when it is compiled itself. */
function parsed(api: typeof babel, file: string, text: string): t.Program | undefined {
  const plugins: ("typescript" | "jsx")[] = /\.[cm]?ts$/.test(file) ? ["typescript"] : ["typescript", "jsx"];
  try {
    return api.parseSync(text, { configFile: false, babelrc: false, filename: file, parserOpts: { plugins } })?.program;
  } catch {
    return undefined;
  }
}

/** The functions that a statement at the top of a module gives names to. */
function functionsIn(node: t.Node): [name: string, fn: t.Function][] {
  if (t.isFunctionDeclaration(node)) return [[node.id?.name ?? "default", node]];
  return (t.isVariableDeclaration(node, { kind: "const" }) ? node.declarations : []).flatMap(({ id, init }) =>
    t.isIdentifier(id) && t.isFunction(init) ? [[id.name, init]] : [],
  );
}

function nativeExports(program: t.Program | undefined): Set<string> {
  // Built code has lost its marks.
  const isBuilt = program?.body.some((node) => t.isImportDeclaration(node) && node.source.value === RUNTIME_MODULE);
  if (program === undefined || isBuilt) return new Set();
  const natives = new Set<string>();
  for (const [name, { body }] of program.body.map(unexported).flatMap(functionsIn))
    if ((directiveOf(body) ?? directiveOf(program)) !== MARK) natives.add(name);
  t.traverseFast(program, (node) => {
    const isAssigned = t.isAssignmentExpression(node) || t.isForXStatement(node);
    for (const { name } of isAssigned ? boundIdentifiers(node.left) : []) natives.delete(name);
  });
  return new Set(program.body.flatMap(exportsIn).flatMap(([exported, local]) => (natives.has(local) ? exported : [])));
}

function exportsIn(node: t.Statement): [exported: string, local: string][] {
  if (t.isExportDefaultDeclaration(node)) return functionsIn(node.declaration).map(([name]) => ["default", name]);
  if (!t.isExportNamedDeclaration(node) || node.source) return [];
  if (node.declaration) return functionsIn(node.declaration).map(([name]) => [name, name]);
  return node.specifiers.flatMap((one) =>
    t.isExportSpecifier(one) ? [[staticKey({ key: one.exported })!, one.local.name]] : [],
  );
}
