// Writes results.json into docs/performance.md, as tables and a chart.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { rowsOf } from "./groups.js";

const docs = new URL("../docs/", import.meta.url);

export const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString("en") : value.toPrecision(3));

const isOurs = (name) => name.startsWith("segno");
const isTime = (unit) => /^[mµ]?s\b/.test(unit);

/** A row's targets, or else its ratio to the first peer. Each has a `value`, and `atMost` if it is a target. */
export function comparisons({ values, targets }) {
  const [first] = Object.keys(values);
  return (targets ?? (isOurs(first) ? [] : [{ against: first }]))
    .map(({ of = "segno", against, atMost }) => ({
      of,
      against,
      atMost,
      value: values[of] / (against === undefined ? 1 : values[against]),
    }))
    .filter(({ value }) => !Number.isNaN(value));
}

const ratio = (value) => (value < 0.5 ? `1/${figure(1 / value).replace(/\.0+$/, "")}` : `${figure(value)}×`);

function verdict({ of, against, atMost, value }, unit) {
  const show = (number) => (against === undefined ? `${figure(number)} ${unit}` : ratio(number));
  const goal = atMost === undefined ? "" : ` (goal ${show(atMost)}${value <= atMost ? "" : ", **missed**"})`;
  return `${of === "segno" ? "" : `${of}: `}${show(value)}${against === undefined ? "" : ` ${against}`}${goal}`;
}

function table(results) {
  const rows = results.map((result) => [
    `${result.name} (${result.size.toLocaleString("en")})`,
    Object.entries(result.values)
      .map(([contender, value]) => `${contender} ${figure(value)} ${result.unit}`)
      .join("<br>"),
    comparisons(result)
      .map((comparison) => verdict(comparison, result.unit))
      .join("<br>"),
  ]);
  return [["case (size)", "median", "Segno against its peer"], ["---", "---", "---"], ...rows]
    .map((row) => `| ${row.join(" | ")} |`)
    .join("\n");
}

function chart(results) {
  const bars = results.flatMap((result) =>
    comparisons(result)
      .filter(({ against }) => against !== undefined && !isOurs(against) && isTime(result.unit))
      .map(({ of, against, value }) => ({
        value,
        label: `${result.name}${of.replace("segno", "")}, against ${against}`,
      })),
  );
  const [left, width, row, top] = [480, 960, 18, 50];
  const x = (value) => Math.round(left + 80 * (Math.min(Math.max(Math.log10(value), -3.2), 1.5) + 3.7));
  const height = top + row * bars.length + 10;
  const text = (at, y, anchor, content) =>
    `<text x="${at}" y="${y}" text-anchor="${anchor}">${content.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</text>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(x(1) - 8, 16, "end", "← Segno takes less time"),
    text(x(1) + 8, 16, "start", "more →"),
    ...[0.001, 0.01, 0.1, 1, 10].flatMap((tick) => [
      `<path d="M${x(tick)} ${top - 8}V${height}" stroke="${tick === 1 ? "#222" : "#ddd"}"/>`,
      text(x(tick), top - 14, "middle", tick < 1 ? `1/${1 / tick}` : `${tick}×`),
    ]),
    ...bars.flatMap(({ label, value }, i) => {
      const y = top + i * row;
      return [
        text(left - 20, y + 11, "end", label),
        `<rect x="${Math.min(x(1), x(value))}" y="${y}" width="${Math.abs(x(value) - x(1))}" height="${row - 4}" fill="${value <= 1 ? "#2a7ab9" : "#d9822b"}"/>`,
        text(x(value) + (value <= 1 ? -4 : 4), y + 11, value <= 1 ? "end" : "start", ratio(value)),
      ];
    }),
    "</svg>\n",
  ].join("\n");
}

/** The rows of a group that have saved figures. A figure for another size, or for other contenders, does not count. */
export function recordedRows(group, saved) {
  return group.cases.flatMap(rowsOf).flatMap((row) => {
    const record = saved[row.name];
    const fits = record?.size === row.size && Object.keys(record.values).every((name) => row.contenders.includes(name));
    return fits ? [{ ...row, ...record }] : [];
  });
}

/** The geometric mean of a group that has a target for it. There is none unless every case has its ratio in `rows`. */
export function meanOf({ cases, mean }, rows) {
  if (mean === undefined || rows.length < cases.length) return undefined;
  const product = rows.reduce((result, { values }) => (result * values.segno) / values[mean.against], 1);
  return Number.isNaN(product) ? undefined : product ** (1 / rows.length);
}

export function section(group, saved) {
  const rows = recordedRows(group, saved);
  const mean = meanOf(group, rows);
  const missing = group.cases.flatMap(rowsOf).length - rows.length;
  return [
    rows.length > 0 && table(rows),
    mean !== undefined &&
      `The geometric mean of all ${rows.length} is ${verdict({ ...group.mean, of: "segno", value: mean })}.`,
    missing > 0 && `Rows with no saved figure: ${missing}. \`npm run bench -- --save ${group.name}\` records them.`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** Fills each `<!-- NAME -->…<!-- end -->` of the page with the group of that name, or with the machine. */
export function writeReport(groups, saved) {
  const all = groups.flatMap((group) => recordedRows(group, saved));
  const sections = Object.fromEntries(groups.map((group) => [group.name, section(group, saved)]));
  sections.machine = `Measured on ${[...new Set(all.map(({ machine }) => machine))].join(", and on ")}.`;
  const page = new URL("performance.md", docs);
  const filled = readFileSync(page, "utf8").replace(
    /<!-- (?!end)(\S+) -->[^]*?<!-- end -->/g,
    (_, name) => `<!-- ${name} -->\n\n${sections[name]}\n\n<!-- end -->`,
  );
  writeFileSync(page, filled);
  mkdirSync(new URL("images/", docs), { recursive: true });
  writeFileSync(new URL("images/performance.svg", docs), chart(all));
}
