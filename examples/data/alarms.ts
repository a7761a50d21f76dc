// Raises alarms from sensor readings, and shows the reasoning behind each.
import { _, type Fact, filter, fromTable, not, query } from "segno/datalog";
import { lvars } from "segno/logic";
import { explain, type Production, run } from "segno/rules";

const building = fromTable([
  { "kb/id": "kitchen", temperature: 81, smoke: true, adjoins: new Set(["hall", "pantry"]) },
  { "kb/id": "hall", temperature: 24, occupants: 3, adjoins: new Set(["office"]) },
  { "kb/id": "pantry", temperature: 19, occupants: 1, door: "fireproof" },
  { "kb/id": "office", temperature: 21, occupants: 2 },
  { "kb/id": "sauna", temperature: 85, occupants: 4 },
]);

const { room, next, n, alarm } = lvars<{ room: string; next: string; n: number; alarm: string }>();

const productions: Production[] = [
  { name: "heat", antecedent: [[room, "temperature", n], filter(">", n, 60)], consequent: [[room, "is", "hot"]] },
  {
    name: "fire",
    antecedent: [
      [room, "is", "hot"],
      [room, "smoke", true],
    ],
    consequent: [
      [room, "is", "in danger"],
      [room, "alarm", "sprinklers"],
    ],
  },
  {
    name: "spread",
    antecedent: [[room, "is", "in danger"], [room, "adjoins", next], not([next, "door", "fireproof"])],
    consequent: [[next, "is", "in danger"]],
  },
  {
    name: "evacuation",
    antecedent: [
      [room, "is", "in danger"],
      [room, "occupants", _],
    ],
    consequent: [[room, "alarm", "evacuate"]],
  },
  {
    name: "heat alone",
    antecedent: [[room, "is", "hot"], not([room, "is", "in danger"])],
    consequent: [[room, "alarm", "check the thermostat"]],
  },
];

const state = run(building, productions);

function tell(fact: Fact, indent = ""): void {
  const match = explain(state, fact);
  console.log(`${indent}${fact.join(" ")} (${match === undefined ? "given" : `by ${match.production.name}`})`);
  for (const premise of match?.premises ?? []) tell(premise, `${indent}  `);
}

for (const [where, what] of query(state, { find: [room, alarm], where: [[room, "alarm", alarm]] })) {
  console.log(`${where}: ${what}`);
}
console.log("\nWhy evacuate the office?");
tell(["office", "alarm", "evacuate"]);
