// Random programs. The arbitraries make trees with no context, so that any subtree can shrink to any other;
// `print` then fits each jump, name and declaration to its place. Programs mutate only variables, and always end.
import fc from "fast-check";

const NAMES = ["a", "b", "c", "d"];
const METHODS = "sort map filter some every find findIndex forEach flatMap findLast reduce".split(" ");
const LISTS = ["[2, 0, 1]", "[2, 0, 1]", "[, 2, , 1, ,]", "Stack.of(2, 0, 1)"];
const CHANGES = ["list.push(3)", "list.pop()", "list.shift()", "delete list[1]", "list[2] = 5"];
const name = fc.constantFrom(...NAMES);
const small = fc.nat(3);
const depthIdentifier = fc.createDepthIdentifier();

const node = (kind, ...parts) => fc.tuple(fc.constant(kind), ...parts);
const choice = (maxDepth, ...options) =>
  fc.oneof({ maxDepth, depthIdentifier, depthSize: 0.12, withCrossShrink: true }, ...options);
const often = (weight, arbitrary) => ({ weight, arbitrary });

const { block } = fc.letrec((tie) => {
  const [e, s, b, pattern] = [tie("expression"), tie("statement"), tie("block"), tie("pattern")];
  const maybe = (arbitrary) => fc.option(arbitrary, { freq: 2 });
  const declarationKind = fc.constantFrom("let", "let", "const", "var");
  const element = fc.tuple(pattern, maybe(e));
  return {
    expression: choice(
      9,
      often(6, fc.oneof(node("name", name), node("number", small), node("choose"), node("var", small))),
      often(4, node("pause", e)),
      often(2, node("note", e)),
      often(2, node("binary", fc.constantFrom("+", "-", "*", "<", "===", "&", ","), e, e)),
      often(2, node("logical", fc.constantFrom("&&", "||", "??"), e, e)),
      often(3, node("assign", fc.constantFrom("=", "+=", "-=", "&&=", "||=", "??="), name, e)),
      node("update", fc.constantFrom("++", "--"), fc.boolean(), name),
      node("conditional", e, e, e),
      node("unary", fc.constantFrom("!", "-", "void ", "typeof "), e),
      node("array", e, e, e, small),
      node("object", e, e, e),
      node("template", e, e),
      node("optional", e, e, e),
      node("method", e, b),
      node("destructure", pattern, e, e),
      often(2, node("call", small, e, e)),
      often(2, node("keep", e)),
      node("callKept", small),
      often(2, node("callback", fc.constantFrom(...METHODS), name, e, fc.constantFrom(...LISTS))),
      node("changing", fc.constantFrom(...METHODS.slice(1)), name, e, fc.constantFrom(...CHANGES)),
      node("builtIn", fc.constantFrom("Math.max", "Math.imul", "Number", "Object.is"), e, e),
      node("immediate", name, maybe(e), b),
      node("escape", b),
      node("jump", small, e),
    ),
    pattern: choice(
      9,
      often(4, node("name", name)),
      node("array", fc.array(maybe(element), { maxLength: 3 }), maybe(name)),
      node("object", fc.array(fc.tuple(maybe(e), element), { maxLength: 2 }), maybe(name)),
    ),
    statement: choice(
      7,
      often(5, node("note", e)),
      often(2, node("expression", e)),
      often(3, node("declare", declarationKind, pattern, e, e)),
      node("bare", name),
      often(2, node("if", e, b, maybe(b))),
      node("block", b),
      often(2, node("label", s)),
      often(2, node("for", declarationKind, name, e, e, e, b)),
      node("while", fc.boolean(), e, b),
      often(2, node("forOf", declarationKind, pattern, small, e, e, b)),
      node("forIn", name, e, b),
      node("switch", e, fc.array(fc.tuple(maybe(e), b, fc.boolean()), { maxLength: 3 })),
      often(4, node("try", b, maybe(fc.tuple(maybe(name), b)), maybe(b))),
      often(2, node("function", small, name, pattern, maybe(e), b)),
      often(3, node("exit", fc.constantFrom("break", "continue", "return", "throw"), small, e, maybe(e))),
      node("class", name, e, b),
    ),
    block: fc.array(s, { minLength: 1, maxLength: 4, size: "max" }),
  };
});

export const programs = fc.tuple(block, block, block);

/** The source of `main(tools)`. It returns a trace of what it did. */
export function print(blocks, { closable }) {
  let counter = 0;
  const fresh = (prefix) => `${prefix}${++counter}`;
  const pick = (list, index) => list[index % list.length];
  const inFunction = (at) => ({ ...at, labels: [], loops: [], canBreak: false });
  // A closure that is kept may outlive the escapes around it.
  const detached = (at) => ({ ...inFunction(at), escapes: [] });
  const FUEL = "if (fuel-- <= 0) return 0;";

  function expression([kind, x, y, z, w], at) {
    const e = (tree) => expression(tree, at);
    const forms = {
      name: () => x,
      var: () => `v${x}`,
      number: () => `${x}`,
      choose: () => "(choices-- > 0 ? choose() : 1)",
      pause: () => `pause(${e(x)})`,
      note: () => `note(${e(x)})`,
      binary: () => `(${e(y)} ${x} ${e(z)})`,
      logical: () => `(${e(y)} ${x} ${e(z)})`,
      assign: () => `(${y} ${x} short(${e(z)}))`,
      update: () => (y ? `(${x}${z})` : `(${z}${x})`),
      conditional: () => `(${e(x)} ? ${e(y)} : ${e(z)})`,
      unary: () => `(${x}${e(y)})`,
      array: () => `[${e(x)}, ...[${e(y)}], , ${e(z)}][${w}]`,
      object: () => `text({ p: ${e(x)}, [${e(y)}]: a, ...{ q: ${e(z)} }, b })`,
      template: () => `\`\${${e(x)}}-\${${e(y)}}\`.length`,
      optional: () => `(${e(x)} ? box : null)?.get?.(${e(y)}).list[${e(z)} & 1]`,
      method: () => `({ p: ${e(x)}, m() { ${FUEL} note(this.p); ${statements(y, inFunction(at))} } }).m()`,
      destructure: () => `text(${pattern(x, at, (n) => n)} = ${source(x, e(y), e(z))})`,
      call: () => `f${x}(${e(y)}, ${e(z)})`,
      keep: () => `(kept = [() => fuel-- > 0 && ${expression(x, detached(at))}, ...kept.slice(0, 3)], 1)`,
      callKept: () => `kept[${x}]?.()`,
      callback: () => `text(${w}.${x}((${y}) => fuel-- > 0 && ${e(z)}))`,
      // An array does not rewind, so only a program that is resumed once changes one.
      changing: () => `((list) => text(list.${x}((${y}) => (${closable ? w : 0}, fuel-- > 0 && ${e(z)}))))([2, 0, 1])`,
      builtIn: () => `${x}(${e(y)}, ${e(z)})`,
      immediate: () => `((${x}${y ? ` = ${e(y)}` : ""}) => { ${FUEL} ${statements(z, inFunction(at), [x])} })()`,
      escape() {
        const k = fresh("k");
        return `escape((${k}) => { ${statements(x, { ...inFunction(at), escapes: [...at.escapes, k] })} })`;
      },
      jump: () => (at.escapes.length === 0 ? e(y) : `${pick(at.escapes, x)}(${e(y)})`),
    };
    return forms[kind]();
  }

  /** A value of the right shape for a pattern, most of the time. */
  function source([kind], first, second) {
    if (kind === "name") return first;
    return kind === "array" ? `items([${first}, undefined, [${second}]])` : `{ p: ${first}, 0: [${second}], 1: 1 }`;
  }

  function pattern([kind, parts, rest], at, bind) {
    if (kind === "name") return bind(parts);
    const element = ([target, fallback]) =>
      pattern(target, at, bind) + (fallback ? ` = ${source(target, expression(fallback, at), 2)}` : "");
    const printed = parts.map((part) =>
      kind === "array"
        ? part
          ? element(part)
          : ""
        : `${part[0] ? `[${expression(part[0], at)}]` : "p"}: ${element(part[1])}`,
    );
    if (rest) printed.push(`...${bind(rest)}`);
    return kind === "array" ? `[${printed.join(", ")}]` : `{ ${printed.join(", ")} }`;
  }

  /** Gives each name once in a scope. */
  function binder(kind, declared) {
    if (kind === "var") return (wanted) => `v${NAMES.indexOf(wanted)}`;
    return (wanted) => {
      const given = declared.has(wanted) ? fresh("x") : wanted;
      declared.add(given);
      return given;
    };
  }

  function statements(list, at, parameters = []) {
    const declared = parameters instanceof Set ? parameters : new Set(parameters);
    return list.map((tree) => statement(tree, at, declared)).join("\n");
  }

  function statement([kind, x, y, z, w, u, v], at, declared, label) {
    const e = (tree) => expression(tree, at);
    const braces = (list, place = at, parameters = []) => `{\n${statements(list, place, parameters)}\n}`;
    const loopBody = (list) =>
      braces(list, { ...at, canBreak: true, loops: [...at.loops, "", ...(label ? [label] : [])] });
    const forms = {
      note: () => `note(${e(x)});`,
      expression: () => `${e(x)};`,
      declare: () => `${x} ${pattern(y, at, binder(x, declared))} = ${source(y, e(z), e(w))};`,
      bare: () => `let ${binder("let", declared)(x)};`,
      if: () => `if (${e(x)}) ${braces(y)}${z ? ` else ${braces(z)}` : ""}`,
      block: () => braces(x),
      label() {
        const own = fresh("L");
        const inner = statement(x, { ...at, labels: [...at.labels, own] }, new Set(), own);
        return /^(for|while|do)\b/.test(inner) ? `${own}: ${inner}` : `${own}: { ${inner} }`;
      },
      for() {
        const count = fresh("i");
        const other = binder(x, new Set())(y);
        return `for (${x === "const" ? "let" : x} ${count} = 0, ${other} = ${e(z)}; fuel-- > 0 && (${e(w)}, ${count} < 2); ${count}++, ${e(u)}) ${loopBody(v)}`;
      },
      while: () =>
        x ? `while (fuel-- > 0 && ${e(y)}) ${loopBody(z)}` : `do ${loopBody(z)} while (fuel-- > 0 && ${e(y)});`,
      forOf() {
        const list = `[${source(y, e(w), 1)}, ${source(y, 3, e(u))}]`;
        return `for (${x} ${pattern(y, at, binder(x, new Set()))} of ${pick([list, `new Set(${list})`, `items(${list})`, `${list}.values()`], z)}) ${loopBody(v)}`;
      },
      forIn: () => `for (const ${x} in { p: 1, [${e(y)}]: 2 }) ${loopBody(z)}`,
      switch() {
        const inner = { ...at, canBreak: true };
        const shared = new Set();
        const firstDefault = y.findIndex(([test]) => test === null);
        const head = (test, i) => (i === firstDefault ? "default" : `case ${test ? e(test) : i}`);
        return `switch (${e(x)}) {\n${y.map(([test, body, breaks], i) => `${head(test, i)}: ${statements(body, inner, shared)} ${breaks ? "break;" : ""}`).join("\n")}\n}`;
      },
      try() {
        const error = y?.[0] ?? fresh("error");
        const handler =
          y || !z
            ? ` catch (${error}) { ${error} = passEscape(${error}); note(${error}); ${y ? statements(y[1], at, [error]) : ""} }`
            : "";
        return `try ${braces(x)}${handler}${z ? ` finally ${braces(z)}` : ""}`;
      },
      function() {
        const names = new Set([y]);
        const place = detached(at);
        const second = `${pattern(z, place, binder("let", names))}${w ? ` = ${source(z, expression(w, place), 0)}` : ""}`;
        // The first default takes fuel, because the others can recurse before the body begins.
        return `function ${binder("let", declared)(`f${x}`)}(${y}, ${fresh("x")}, ${fresh("x")} = fuel-- > 0 || null.p, ${second}) ${braces(u, place, names)}`;
      },
      exit() {
        const targets = x === "continue" ? at.loops : [...at.labels, ...(at.canBreak ? [""] : [])];
        const isJump = x === "break" || x === "continue";
        const exit = !isJump ? `${x} ${e(z)};` : targets.length === 0 ? `note(${e(z)});` : `${x} ${pick(targets, y)};`;
        return w ? `if (${e(w)}) ${exit}` : exit;
      },
      class() {
        const type = fresh("C");
        const method = `m(${x}) { ${FUEL} note(super.get(${x}).list[0] + this.#p); ${statements(z, inFunction(at), [x])} }`;
        return `class ${type} extends Base { #p = 1; [(${e(y)}, "k")]() {} ${method} } note(new ${type}().m(1));`;
      },
    };
    return forms[kind]();
  }

  const top = { labels: [], loops: [], canBreak: false, escapes: [] };
  const guarded = (list) =>
    `try { note((() => {\n${statements(list, top)}\n})()); } catch (error) { note(passEscape(error)); }`;
  return `function main({ pause, choose, escape, passEscape, text, short, box, Base, Stack }) {
"use cps";
let trace = "", fuel = 40, choices = 4, kept = [];
let a = 0, b = 1, c = 2, d = 3;
var v0 = 1, v1, v2, v3;
function note(value) { trace += text(value) + " "; return value; }
function f0(x) { return pause(x); }
function f1(x, y) { return a++ + y; }
const f2 = (x) => note(x), f3 = f0;
function items(list) {
  const iterator = list.values();
  return ${closable} ? { [Symbol.iterator]: () => ({ next: () => (note("next"), iterator.next()), return: () => (note("close"), {}) }) } : list;
}
${blocks.map(guarded).join("\n")}
for (const closure of kept) try { note(closure()); } catch (error) { note(passEscape(error)); }
return trace + text([a, b, c, d, v0, v1, v2, v3]);
}`;
}
