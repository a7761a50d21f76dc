import * as amb from "segno/amb";
import * as logic from "segno/logic";
import { deserialize, serialize } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import * as storedByAmb from "../../../dist/lib/amb/stored.js";
import * as storedByLogic from "../../../dist/lib/logic/stored.js";
import { withRegistered } from "../../../dist/runtime/migrations.js";
import { PROGRAMS, start } from "./fixtures/pauses.js";
import { finish } from "./fixtures/searches.js";

const HEADER_BYTES = 13;

/** One line for each private name of amb or logic that a snapshot holds. docs/snapshots.md describes the records. */
function namesIn(bytes) {
  const records = JSON.parse(Buffer.from(bytes).subarray(HEADER_BYTES).toString());
  const at = ([index]) => records[index];
  const moduleOf = (file) => /^segno\/lib\/((?:amb|logic)\/\w+)/.exec(file)?.[1];
  const inFunction = ([, file, path], details) =>
    moduleOf(file) ? details.map((detail) => `${moduleOf(file)}: ${path}${detail}`) : [];
  // A name in parentheses is the compiler's, for an intermediate value.
  const variablesIn = (pairs) =>
    pairs
      .filter((label, i) => i % 2 === 0 && !label.startsWith("("))
      .map((label) => ` holds ${label.replace(/^\*+/, "")}`);

  return records.flatMap((record) => {
    const [tag, first, second] = record;
    if (tag === "function") return inFunction(record, [""]);
    if (tag === "site") return inFunction(at(first), [` waits at ${second.split("(")[0]}`]);
    if (tag === "frame") return inFunction(at(at(second)[1]), variablesIn(record.slice(3)));
    if (tag === "closure") return inFunction(at(first), variablesIn(record.slice(2)));
    if (tag === "name" && first === "module" && moduleOf(second))
      return `${moduleOf(second)}: the value ${record.slice(3).join(".")}`;
    if (tag === "extended" && /^segno\.(amb|logic)\./.test(second)) return `the class ${second}`;
    return [];
  });
}

/** The same lines, for what a library's stored.ts declares. */
function declaredBy(library, { CLASSES, FUNCTIONS, VALUES }) {
  const words = (text) => text?.split(" ") ?? [];
  return [
    ...Object.keys(CLASSES).map((name) => `the class segno.${library}.${name}`),
    ...Object.entries(VALUES).flatMap(([module, names]) =>
      words(names).map((name) => `${library}/${module}: the value ${name}`),
    ),
    ...Object.entries(FUNCTIONS).flatMap(([module, functions]) =>
      Object.entries(functions).flatMap(([path, { waitsAt, holds }]) =>
        ["", ...words(waitsAt).map((call) => ` waits at ${call}`), ...words(holds).map((name) => ` holds ${name}`)].map(
          (detail) => `${library}/${module}: ${path}${detail}`,
        ),
      ),
    ),
  ];
}

test("stored.ts of amb and of logic declare just what snapshots name", () => {
  const stored = new Set();
  const note = (value) => namesIn(serialize(value)).forEach((name) => stored.add(name));
  for (const name of Object.keys(PROGRAMS)) finish(start(name), (state) => (note(state), state));
  // A user's variable can hold any export. `isLVar` has a name only where a module with a mark imports it.
  note(Object.values({ ...amb, ...logic }).filter((value) => value !== logic.isLVar));

  const declared = new Set([...declaredBy("amb", storedByAmb), ...declaredBy("logic", storedByLogic)]);
  expect(
    {
      undeclared: [...stored].filter((name) => !declared.has(name)),
      gone: [...declared].filter((name) => !stored.has(name)),
    },
    "Bring stored.ts up to date. Users' snapshots still hold a name that is gone, so its migration must answer for it",
  ).toEqual({ undeclared: [], gone: [] });
});

test.each(Object.keys(PROGRAMS))("%s: a copy at every pause gives the same result", (name) => {
  const copy = (state) => deserialize(serialize(state));
  expect(finish(start(name), copy)).toEqual(finish(start(name), (state) => state));
});

describe("the libraries' migrations answer only for their own names", () => {
  const migration = withRegistered();
  const calls = [{ call: "relaxEdges", line: 1 }];

  test.each([
    ["function", "amb/astar", { function: "improvements" }, { function: "relaxEdges" }],
    ["call", "amb/astar", { function: "cheapestRoute", call: "improvements", line: 1, calls }, calls[0]],
    ["variable", "logic/table", { function: "consume", name: "nextAnswer", variables: { bookmark: 7 } }, { value: 7 }],
  ])("a %s", (method, module, gap, answer) => {
    expect(migration[method]({ ...gap, module: `segno/lib/${module}` })).toEqual(answer);
    expect(migration[method]({ ...gap, module: `shop/lib/${module}` })).toBeUndefined();
  });

  test("a class", () => {
    expect(migration.class({ name: "segno.amb.Bookmark" })).toBe("segno.amb.NowOrLater");
    expect(migration.class({ name: "Bookmark" })).toBeUndefined();
  });
});
