// Random programs for the control operators. The arbitraries make trees with no context, so that any subtree can shrink
// to any other; `print` then fits each name and operator to its place. Values are numbers, and fuel ends every program.
import fc from "fast-check";

const small = fc.nat(5);
const depthIdentifier = fc.createDepthIdentifier();
const node = (weight, kind, ...parts) => ({ weight, arbitrary: fc.tuple(fc.constant(kind), small, ...parts) });
const choice = (maxDepth, ...options) =>
  fc.oneof({ maxDepth, depthIdentifier, depthSize: 0.06, withCrossShrink: true }, ...options);

const { block } = fc.letrec((tie) => {
  const [e, s, b] = [tie("expression"), tie("statement"), tie("block")];
  const leaves = [
    node(1, "number"),
    node(4, "read"),
    node(3, "choose"),
    node(4, "perform"),
    node(2, "pause"),
    node(2, "call"),
    ...["get", "store", "stash", "resumeStashed", "resume", "fail"].map((kind) => node(1, kind)),
  ];
  return {
    expression: choice(
      6,
      { weight: 12, arbitrary: fc.oneof(...leaves) },
      node(3, "sum", e, e),
      node(3, "assign", e),
      node(1, "set", e),
      node(1, "jump", e),
      node(1, "shift", small, e),
      node(1, "bind", b),
      node(1, "escape", b),
      node(1, "reset", b),
      node(2, "search", b),
      node(3, "handle", small, b, b),
    ),
    statement: choice(
      5,
      node(5, "note", e),
      node(3, "variable", e),
      node(3, "keep"),
      node(2, "object", e, e),
      node(1, "arrow", b),
      node(1, "function", b),
      node(1, "class", b),
      node(1, "if", e, b),
      node(1, "for", b),
      node(1, "switch", e, b, b),
      node(4, "try", b, b),
      node(2, "exit", e),
    ),
    block: fc.array(s, { minLength: 1, maxLength: 3, size: "max" }),
  };
});

/** Most operators need a delimiter, so each program has some around it. */
const wrappers = fc.array(fc.tuple(fc.constantFrom("search", "handle", "reset", "bind"), small, small, block), {
  minLength: 1,
  maxLength: 3,
});

export const programs = fc.tuple(wrappers, block, block);

const PREFIXES = { variable: "v", object: "o", arrow: "f", function: "f", class: "C" };

/** The source of a function. With `isStorable`, it declares no class, because a snapshot cannot hold one. */
export function print([around, first, second], { isStorable }) {
  let counter = 0;
  const fresh = (prefix) => `${prefix}${++counter}`;
  const pick = (list, n) => list.at(-1 - (n % list.length));
  const named = (names, prefixes) => names.filter((name) => prefixes.includes(name[0]));
  /** A closure may name what is declared after it. It gets no `resume`, which it could keep. */
  const inClosure = (at) => ({ ...at, declared: at.visible, resume: undefined });
  const inBody = (at) => ({ ...at, exits: [], resume: undefined });
  const body = (list, at) => `{\n${statements(list, inBody(at))}\nreturn 1;\n}`;
  const fuelled = (list, at) => `{\nif (fuel()) ${body(list, inClosure(at))}\nreturn 0;\n}`;
  const valueOf = (name) => (name[0] === "o" ? `${name}.value` : name);

  function clause(style, list, at) {
    const [resume, x] = [fresh("resume"), fresh("x")];
    const endings = [
      `return ${resume}(${x} + 1);`,
      `return ${resume}(${x}) + 1;`,
      `return fuel() ? ${resume}(1) + ${resume}(2) : ${resume}(${x});`,
      `if (${x} < 2) throw ${x};\nreturn ${resume}(pause(${x}));`,
      `return (stashed = ${resume}, ${x});`,
      `if (${x} < 3) return ${resume}(${x});\nreturn 7;`,
    ];
    const inside = statements(list, { ...inBody(at), resume });
    return `(${resume}, ${x}) => {\n${inside}\n${endings[style]}\n}`;
  }

  function expression([kind, n, x, y, z], at) {
    const e = (tree) => expression(tree, at);
    const oneOf = (prefixes, use) => {
      const names = named(at.declared, prefixes);
      return names.length === 0 ? `${n}` : use(pick(names, n));
    };
    const under = (delimiter, text) => (at.around.includes(delimiter) ? text : `pause(${n})`);
    const inside = (list, more = {}) => body(list, { ...at, around: [...at.around, kind], ...more });
    const calls = { f: (name) => `${name}()`, o: (name) => `${name}.method()`, C: (name) => `new ${name}().method()` };
    const forms = {
      number: () => `${n}`,
      read: () => oneOf("voi", valueOf),
      assign: () => oneOf("v", (name) => `(${name} ${n % 2 ? "=" : "+="} ${e(x)})`),
      sum: () => `(${e(x)} + ${e(y)})`,
      call: () => oneOf("foC", (name) => calls[name[0]](name)),
      pause: () => `pause(${n})`,
      store: () => `store(${n})`,
      get: () => `bindings[${n % 2}].get()`,
      set: () => under("bind", `(bindings[${n % 2}].set(bindings[${n % 2}].get() + ${e(x)}), 0)`),
      bind: () => `bindings[${n % 2}].run(${n}, () => ${inside(x)})`,
      search: () => `total(findAll(() => ${inside(x)}))`,
      choose: () => under("search", `(fuel() ? amb([${n}, ${n + 1}]) : ${n})`),
      fail: () => under("search", `(chance() ? fail() : ${n})`),
      perform: () => under("handle", `effects[${Number(n === 5)}](${n})`),
      handle: () => `handle(() => ${inside(z)}, on(effects[${Number(n === 5)}], ${clause(x, y, at)}))`,
      resume: () =>
        at.resume ? pick([`${at.resume}.throw(${n})`, `(${at.resume}.cancel(), 0)`, `${at.resume}(${n})`], n) : `${n}`,
      reset: () => `reset(() => ${inside(x)})`,
      shift() {
        const k = fresh("k");
        const value = expression(y, inBody(at));
        const uses = [`${k}(${value})`, `fuel() ? ${k}(1) + ${k}(${value}) : 0`, `(stashed = ${k}, ${value})`];
        return under("reset", `shift((${k}) => ${pick(uses, x)})`);
      },
      escape() {
        const k = fresh("k");
        return `letCC((${k}) => ${inside(x, { escapes: [...at.escapes, k] })}, root)`;
      },
      jump: () => (at.escapes.length > 0 ? `${pick(at.escapes, n)}(${e(x)})` : under("reset", `abort(${e(x)})`)),
      stash: () => `letCC((again) => (stashed = again, ${n}), root)`,
      resumeStashed: () => `(stashed ? (fuel() ? stashed(${n}) : 0) : 0)`,
    };
    return forms[kind]();
  }

  /** Names every declaration first, so that closures can refer to later ones. */
  function scope(list, at) {
    const kinds = list.map(([kind]) => (kind === "class" && isStorable ? "arrow" : kind));
    const names = kinds.map((kind) => (kind in PREFIXES ? fresh(PREFIXES[kind]) : ""));
    const visible = [...at.visible, ...names.filter(Boolean)];
    return list.map(([, ...parts], i) => {
      const before = names.filter((name, j) => name && (j < i || kinds[j] === "function"));
      return statement([kinds[i], ...parts], { ...at, visible, declared: [...at.declared, ...before] }, names[i]);
    });
  }

  const statements = (list, at) => scope(list, at).join("\n");

  function statement([kind, n, x, y, z], at, name) {
    const e = (tree) => expression(tree, at);
    const braces = (list, place = at) => `{\n${statements(list, place)}\n}`;
    const forms = {
      note: () => `note(${++counter}, ${e(x)});`,
      variable: () => `${n === 5 ? "var" : "let"} ${name} = ${e(x)};`,
      keep: () => `kept.push(() => ${valueOf(pick(named(at.visible, "voi"), n))});`,
      object() {
        const parts = [`value: ${e(x)}`, `peek: () => ${name}.value`];
        const method = `method: () => (fuel() ? ${name}.value + ${expression(y, inBody(inClosure(at)))} : 0)`;
        return `const ${name} = { ${(n % 2 ? parts : parts.toReversed()).join(", ")}, ${method} };\nkept.push(${name}.peek);`;
      },
      arrow: () => `const ${name} = () => ${fuelled(x, at)};`,
      function: () => `function ${name}() ${fuelled(x, at)}`,
      class: () => `class ${name} { method() ${fuelled(x, at)} }`,
      if: () => `if (${e(x)} % 2) ${braces(y)}`,
      for() {
        const i = fresh("i");
        const inner = {
          ...at,
          exits: ["break", "continue"],
          visible: [...at.visible, i],
          declared: [...at.declared, i],
        };
        return `for (let ${i} = 0; ${i} < 2; ${i} += 1) ${braces(x, inner)}`;
      },
      switch() {
        const lines = scope([...y, ...z], { ...at, exits: [...at.exits, "break"] });
        const [even, odd] = [lines.slice(0, y.length), lines.slice(y.length)].map((part) => part.join("\n"));
        return `switch (${e(x)} % 2) {\ncase 0:\n${even}\ndefault:\n${odd}\n}`;
      },
      try() {
        const [error, id] = [fresh("error"), ++counter];
        const handler = (rest) => ` catch (${error}) {\nnote(${id}, ${error});\n${rest}\n}`;
        const finalizer = () => ` finally {\nnote(${id}, "finally");\n${statements(y, at)}\n}`;
        return `try ${braces(x)}${n === 0 ? handler(statements(y, at)) : (n === 1 ? handler("") : "") + finalizer()}`;
      },
      exit: () => `if (chance()) ${pick([...at.exits, `return ${e(x)}`, `throw ${e(x)}`], n)};`,
    };
    return forms[kind]();
  }

  const wrap = (list, [kind, n, style, inClause]) => {
    const call = kind === "handle" ? [kind, n, style, inClause, list] : [kind, n, list];
    return [["note", 0, call]];
  };
  const top = { visible: ["v0"], declared: ["v0"], around: [], escapes: [], exits: [] };
  const guarded = (list) => `try {\n${statements(list, top)}\n} catch (thrown) {\nnote(0, thrown);\n}`;
  return `() => {
const kept = [];
let stashed = null;
let v0 = 0;
${guarded(around.reduce(wrap, [...first, ...second]))}
for (let at = 0; at < kept.length; at += 1) try { note(at, kept[at]()); } catch (failure) { note(at, failure); }
return v0;
}`;
}
