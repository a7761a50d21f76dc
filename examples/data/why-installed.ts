// Why is this package installed?
//   segno run examples/data/why-installed.ts [PACKAGE] [path/to/package-lock.json]
import { readFileSync } from "node:fs";
import { count, type Fact, knowledgeBase, not, query, rule } from "segno/datalog";
import { lvars } from "segno/logic";

const KINDS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"] as const;

type Entry = { version?: string; link?: boolean; resolved?: string } & {
  [Kind in (typeof KINDS)[number]]?: Record<string, string>;
};

function stop(message: string): never {
  console.error(message);
  process.exit(1);
}

const args = process.argv.slice(2);
const file = args.find((arg) => arg.endsWith(".json")) ?? new URL("../../package-lock.json", import.meta.url);
const wanted = args.find((arg) => arg !== file) ?? "ms";

function readPackages(): Map<string, Entry> {
  try {
    return new Map(Object.entries<Entry>(JSON.parse(readFileSync(file, "utf8")).packages));
  } catch (error) {
    return stop(`${file} is not a lock file of npm 7 or later. ${error}`);
  }
}

/** By folder. The project itself is "". */
const packages = readPackages();

/** The folder that Node finds `name` in: the nearest node_modules on the way up. */
function locate(name: string, from: string): string | undefined {
  const parts = from === "" ? [] : from.split("/");
  const candidates = parts.map((_part, i) => parts.slice(0, parts.length - i)).concat([[]]);
  return candidates.map((up) => [...up, "node_modules", name].join("/")).find((folder) => packages.has(folder));
}

const facts: Fact[] = [];
for (const [folder, entry] of packages) {
  facts.push([folder, "name", folder.split("node_modules/").at(-1)], [folder, "version", entry.version ?? "linked"]);
  // A workspace is a link in node_modules to a folder of the project.
  if (entry.link) facts.push(["", "needs", folder], [folder, "needs", entry.resolved]);
  for (const name of KINDS.flatMap((kind) => Object.keys(entry[kind] ?? {}))) {
    const found = locate(name, folder);
    if (found !== undefined) facts.push([folder, "needs", found]);
  }
}
const kb = knowledgeBase(facts);

const { a, b, c, name, version } = lvars<Record<"a" | "b" | "c" | "name" | "version", string>>();
const rules = [
  rule([a, "brings", b], [a, "needs", b]),
  rule([a, "brings", c], [a, "needs", b], [b, "brings", c]),
  rule([a, "is", "direct"], ["", "needs", a]),
];

/** The shortest chain of needs from one folder to another, grown a step at a time. */
function chain(from: string, to: string): string[] {
  const chains = new Map([[from, [from]]]);
  for (const [folder, soFar] of chains) {
    for (const [next] of query(kb, { find: [b], where: [[folder, "needs", b]] })) {
      if (!chains.has(next)) chains.set(next, [...soFar, next]);
    }
  }
  return chains.get(to)!.map((folder) => query(kb, { find: [name], where: [[folder, "name", name]] })[0]![0]);
}

const copies = query(kb, {
  find: [a, version],
  where: [
    [a, "name", wanted],
    [a, "version", version],
  ],
});
if (copies.length === 0) stop(`${wanted} is not in ${file}.`);
for (const [copy, release] of copies) {
  console.log(`${wanted} ${release} is in ${copy} because of:`);
  if (kb.has(["", "needs", copy])) console.log("  the project itself");
  for (const [root] of query(kb, {
    find: [a],
    where: [
      [a, "is", "direct"],
      [a, "brings", copy],
    ],
    rules,
  })) {
    console.log(`  ${chain(root, copy).join(" > ")}`);
  }
}

const heaviest = query(kb, {
  find: [name, count(b)],
  where: [[a, "is", "direct"], [a, "name", name], [a, "brings", b], not([b, "is", "direct"])],
  rules,
}).sort(([, fewer], [, more]) => more - fewer);
console.log("The direct dependencies that bring in the most others:");
for (const [dependency, others] of heaviest.slice(0, 3)) console.log(`  ${dependency}: ${others}`);
