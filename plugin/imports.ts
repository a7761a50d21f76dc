// Expands the calls that are recognised by their import: `cps(fn)` and the user's special forms.
// It runs before other plugins, which may rewrite imports or remove those that they think unused.
import type * as babel from "@babel/core";
import type * as t from "@babel/types";
import type { Form, Options } from "./options.js";
import { directiveOf, MARK } from "./passes/mark.js";

type Api = typeof babel;
type Path<N = t.Node> = babel.NodePath<N>;

const PACKAGE = "segno";

/** Returns the functions that `cps(…)` was removed from. */
export function expandImports(api: Api, program: Path<t.Program>, options: Options): Set<t.Node> {
  const unnamed = new Set<t.Node>();
  const sources = [PACKAGE, ...Object.keys(options.forms ?? {})];
  if (!mentions(api, program.node, sources)) return unnamed;
  program.traverse({
    CallExpression(path) {
      const [source, name] = importOf(path.get("callee")) ?? [];
      if (source === undefined || name === undefined) return;
      const forms = options.forms?.[source];
      if (source === PACKAGE && name === "cps") markArgument(api, path, unnamed);
      else if (forms && Object.hasOwn(forms, name) && isInCompiledCode(path, options))
        expandForm(api, path, name, forms[name]!);
    },
  });
  return unnamed;
}

export function mentions({ types }: Api, program: t.Program, sources: string[]): boolean {
  let found = false;
  types.traverseFast(program, (node) => void (found ||= node.type === "StringLiteral" && sources.includes(node.value)));
  return found;
}

/** Whether a call is the wrapper that compilers to CommonJS put around `require`, for a default or a namespace import. */
export function interopOf(node: t.Node): "default" | "namespace" | undefined {
  if (node.type !== "CallExpression") return undefined;
  const name = textOf(node.callee.type === "MemberExpression" ? node.callee.property : node.callee) ?? "";
  if (/^(__importDefault|_interop_?require_?default)$/i.test(name)) return "default";
  return /^(__importStar|__toESM|_interop_?require_?wildcard)$/i.test(name) ? "namespace" : undefined;
}

/** The module that an expression loads, if it is `require("…")` or `await import("…")`. */
function loadedBy(path: Path<t.Node | null | undefined>): string | undefined {
  let node = path.isAwaitExpression() ? path.node.argument : path.node;
  if (node?.type === "CallExpression" && interopOf(node) !== undefined) node = node.arguments[0];
  if (node?.type === "ImportExpression") return node.source.type === "StringLiteral" ? node.source.value : undefined;
  if (node?.type !== "CallExpression" || node.arguments[0]?.type !== "StringLiteral") return undefined;
  const isLoader =
    node.callee.type === "Import" || (node.callee.type === "Identifier" && node.callee.name === "require");
  return isLoader ? node.arguments[0].value : undefined;
}

const textOf = (key: t.Node, computed = false): string | undefined =>
  key.type === "StringLiteral" ? key.value : key.type === "Identifier" && !computed ? key.name : undefined;

/** The module and the export that an expression refers to. A whole module has no export name. */
export function importOf(
  path: Path<t.Node | null | undefined>,
  depth = 0,
): [source: string, name?: string] | undefined {
  const loaded = loadedBy(path);
  if (loaded !== undefined) return [loaded];
  const memberOf = (
    module: Path<t.Node | null | undefined>,
    name: string | undefined,
  ): [string, string] | undefined => {
    const whole = importOf(module, depth + 1);
    return whole?.length === 1 && name !== undefined ? [whole[0], name] : undefined;
  };
  // `(0, module.name)` is how compilers to CommonJS call an import.
  if (
    path.isSequenceExpression() &&
    path.node.expressions.length === 2 &&
    path.get("expressions")[0]!.isNumericLiteral()
  )
    return importOf(path.get("expressions")[1]!, depth + 1);
  if (path.isMemberExpression()) return memberOf(path.get("object"), textOf(path.node.property, path.node.computed));
  // `const a = b, b = a` must not send the search round for ever.
  if (!path.isIdentifier() || depth > 8) return undefined;
  const { name } = path.node;
  const binding = path.scope.getBinding(name);
  if (binding === undefined || binding.constantViolations.length > 0) return undefined;
  const { node, parent } = binding.path;
  if (parent.type === "ImportDeclaration") {
    if (node.type === "ImportNamespaceSpecifier") return [parent.source.value];
    return [parent.source.value, node.type === "ImportSpecifier" ? textOf(node.imported) : "default"];
  }
  if (!binding.path.isVariableDeclarator()) return undefined;
  const { id } = binding.path.node;
  if (id.type === "Identifier") return importOf(binding.path.get("init"), depth + 1);
  const property =
    id.type === "ObjectPattern"
      ? id.properties.find((p) => p.type === "ObjectProperty" && textOf(p.value) === name)
      : undefined;
  return property?.type === "ObjectProperty"
    ? memberOf(binding.path.get("init"), textOf(property.key, property.computed))
    : undefined;
}

/** Replaces `cps(fn)` by `fn` with the directive. Any other argument is left for `cps` to check when it runs. */
function markArgument({ types }: Api, path: Path<t.CallExpression>, unnamed: Set<t.Node>): void {
  let [fn] = path.node.arguments as t.Node[];
  while (fn && (types.isTSAsExpression(fn) || types.isTSSatisfiesExpression(fn) || types.isParenthesizedExpression(fn)))
    fn = fn.expression;
  if (path.node.arguments.length !== 1 || (fn?.type !== "ArrowFunctionExpression" && fn?.type !== "FunctionExpression"))
    return;
  if (fn.body.type !== "BlockStatement")
    fn.body = types.blockStatement([types.inherits(types.returnStatement(fn.body), fn.body)]);
  fn.body.directives.push(types.directive(types.directiveLiteral(MARK)));
  unnamed.add(fn);
  path.replaceWith(fn);
}

function isInCompiledCode(path: Path, options: Options): boolean {
  const owner = path.findParent((parent) => parent.isFunction() || parent.isClassBody());
  if (!owner?.isFunction()) return false;
  const own = directiveOf(owner.node.body);
  if (own !== undefined) return own === MARK;
  const { node } = owner;
  if (node.async || node.generator || ("kind" in node && node.kind !== "method")) return false;
  for (const { node: outer } of owner.getAncestry()) {
    const inherited = directiveOf(outer);
    if (inherited !== undefined) return inherited === MARK;
  }
  return options.all === true;
}

function expandForm(api: Api, path: Path<t.CallExpression>, name: string, form: Form): void {
  const error = (message: string): Error =>
    Object.assign(path.buildCodeFrameError(`${name}: ${message}`), { code: "SEGNO_BAD_FORM" });
  const expansion = form(path.node.arguments, {
    types: api.types,
    expression: (source, nodes) => api.template.expression(source, { syntacticPlaceholders: true })(nodes),
    unique: (hint) => path.scope.generateUidIdentifier(hint),
    error,
  });
  if (!api.types.isExpression(expansion)) throw error("a form must return an expression node.");
  path.replaceWith(expansion);
}
