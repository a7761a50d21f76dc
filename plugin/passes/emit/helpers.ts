// How the output reaches the runtime. The engine reloads and checks an import at every use, but treats a module's own
// constant as known. So code gets its helpers through constants, wherever it cannot run before those are set.
import * as t from "@babel/types";
import { binary, call, declare, id, string } from "../../ast/build.js";
import { eachChild } from "../../ast/walk.js";
import type { Compilation, Helper } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { RUNTIME_MODULE } from "../mark.js";

/** The helpers that run on every call, capture or closure. */
const FREQUENT: readonly Helper[] = [
  "rt",
  "link",
  "lookUp",
  "claim",
  "invoke",
  "save",
  "closure",
  "cell",
  "builtIns",
  "toLength",
];

export class Helpers {
  readonly #cx: Compilation;
  readonly #canBeCalledEarly: boolean;
  /** The constant for each import that has one. */
  readonly #constants = new Map<string, string>();

  constructor(cx: Compilation) {
    this.#cx = cx;
    this.#canBeCalledEarly = !cx.host.usesRequire && mayBeInCycle(cx.program) && exportsDeclaration(cx);
  }

  /** In an import cycle, a module's function declarations can be called before any of its statements has run. */
  mayRunEarly(fn: Fn): boolean {
    while (fn.parent!.kind !== "program") fn = fn.parent!;
    return this.#canBeCalledEarly && fn.isDeclaration;
  }

  /** The test that follows each call in `fn`. */
  isUnwinding(fn: Fn): t.Expression {
    if (!this.mayRunEarly(fn)) return this.#cx.register("u");
    // The engine does not know an import's type, and tests any value for truth far more slowly than it compares one.
    return binary(this.#cx.helper("unwinding"), "===", t.booleanLiteral(true));
  }

  /** Has the code that was emitted for `fn` use constants, if it can. What `require` gives is in constants already. */
  useConstants(fn: Fn, code: readonly t.Node[]): void {
    const cx = this.#cx;
    if (cx.host.usesRequire || this.mayRunEarly(fn)) return;
    const imports = new Set(FREQUENT.map((helper) => cx.helpers.get(helper)));
    const visit = (node: t.Node): void => {
      if (node.type !== "Identifier") return eachChild(node, visit);
      if (!imports.has(node.name)) return;
      if (!this.#constants.has(node.name)) this.#constants.set(node.name, cx.fresh(`${node.name}$`));
      node.name = this.#constants.get(node.name)!;
    };
    code.forEach(visit);
  }

  /** The statements that a file starts with. */
  declarations(): t.Statement[] {
    const cx = this.#cx;
    const helpers = [...cx.helpers].sort(([a], [b]) => (a < b ? -1 : 1));
    if (cx.host.usesRequire) {
      const pattern = t.objectPattern(helpers.map(([name, local]) => t.objectProperty(id(name), id(local))));
      return [
        t.variableDeclaration("const", [t.variableDeclarator(pattern, call(id("require"), [string(RUNTIME_MODULE)]))]),
      ];
    }
    const specifiers = helpers.map(([name, local]) => t.importSpecifier(id(local), id(name)));
    const constants = [...this.#constants].map(([imported, constant]): [string, t.Expression] => [
      constant,
      id(imported),
    ]);
    return [
      t.importDeclaration(specifiers, string(RUNTIME_MODULE)),
      ...(constants.length > 0 ? [declare("const", constants)] : []),
    ];
  }
}

/** Neither Segno nor Node imports the user's modules. */
function mayBeInCycle({ body }: t.Program): boolean {
  return body.some((node) => "source" in node && node.source && !/^(segno(\/|$)|node:)/.test(node.source.value));
}

function exportsDeclaration(cx: Compilation): boolean {
  return cx.functions[0]!.children.some(({ isDeclaration, binding }) => isDeclaration && (binding?.isExported ?? true));
}
