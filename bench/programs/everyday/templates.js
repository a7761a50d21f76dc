"use cps";
// Turning log lines into an HTML table: regular expressions and template strings.
const LINE = /^(?<time>\d\d:\d\d) \[(?<level>\w+)\] (?<source>[\w.]+): (?<message>.*)$/;
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

const escapeHtml = (text) => text.replace(/[&<>"]/g, (char) => ENTITIES[char]);
const capitalize = (word) => `${word.charAt(0).toUpperCase()}${word.slice(1)}`;
const slugify = (text) => text.toLowerCase().replace(/[^a-z0-9]+/g, "-");
const fill = (template, values) => template.replace(/\{(\w+)\}/g, (_, key) => values[key] ?? "");
const pad = (number) => String(number).padStart(2, "0");

function renderRow({ time, level, source, message }) {
  const fields = [...message.matchAll(/(\w+)=(\d+)/g)].map(([, key, value]) => `${capitalize(key)}: ${value}`);
  const title = fill("{source} at {time}", { source: source.split(".").map(capitalize).join(" "), time });
  return `<tr id="${slugify(title)}" class="${/^(warn|error)$/.test(level) ? "alert" : "quiet"}">
    <th>${title}</th><td>${escapeHtml(message.trim())}</td><td>${fields.join(", ")}</td>
  </tr>`;
}

function render(log) {
  const rows = log
    .split("\n")
    .map((line) => line.match(LINE)?.groups)
    .filter(Boolean)
    .map(renderRow);
  return `<table>${rows.join("")}</table>`;
}

export function main(size) {
  const log = Array.from({ length: 200 }, (_, i) => {
    const level = ["info", "warn", "debug", "error"][i % 4];
    if (i % 10 === 9) return "    at <anonymous>";
    return `${pad(i % 24)}:${pad(i % 60)} [${level}] shop.cart${i % 5}: added "<item ${i}>" user=${i * 7} ms=${i % 90} `;
  }).join("\n");
  let checksum = 0;
  for (let round = 0; round < size; round++) {
    const html = render(log);
    checksum += html.length + html.charCodeAt(round % html.length);
  }
  return checksum;
}
