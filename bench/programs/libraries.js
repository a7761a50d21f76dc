// Three real libraries, and real input for them: their own source and documentation.
import { readFileSync } from "node:fs";

const read = (file) => readFileSync(new URL(`../../node_modules/${file}`, import.meta.url), "utf8");

export const LIBRARIES = {
  acorn: {
    source: () => read("acorn/dist/acorn.js"),
    input: () => read("lodash/lodash.js"),
    use: (acorn, text) => acorn.parse(text, { ecmaVersion: "latest", locations: true }),
  },
  lodash: {
    source: () => read("lodash/lodash.js"),
    input: () => read("acorn/dist/acorn.js"),
    use(_, text) {
      const words = _.words(text).map((word, at) => ({
        word,
        at,
        shape: { size: word.length, kind: _.snakeCase(word.slice(0, 2)) },
      }));
      const groups = _(words)
        .filter((entry) => entry.shape.size > 2)
        .groupBy("shape.kind")
        .mapValues((list) => _.uniqBy(list, "word"))
        .value();
      const copy = _.cloneDeep(groups);
      return {
        same: _.isEqual(copy, groups),
        merged: _.merge({}, copy, { extra: _.range(100) }),
        sorted: _.orderBy(words, ["shape.size", "word"], ["desc", "asc"]).slice(0, 500),
        counts: _.countBy(
          _.flatMap(_.chunk(words, 7), (chunk) => _.map(chunk, "word")),
          _.size,
        ),
        page: _.template("<% _.each(rows, function (row) { %><li><%- row.word %></li><% }) %>")({
          rows: _.take(words, 500),
        }),
        curried: _.flow(_.curry((a, b) => a + b)(1), _.partialRight(_.multiply, 3), _.memoize(String))(words.length),
      };
    },
  },
  marked: {
    source: () => read("marked/lib/marked.cjs"),
    input: () => ["marked/README.md", "acorn/README.md", "acorn/CHANGELOG.md", "lodash/README.md"].map(read).join("\n"),
    use: ({ marked }, text) => marked.parse(text),
  },
};

/** Evaluates a CommonJS file. */
export function load(code, require) {
  const module = { exports: {} };
  new Function("module", "exports", "require", code).call(module.exports, module, module.exports, require);
  return module.exports;
}
