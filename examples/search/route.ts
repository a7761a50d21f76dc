// The cheapest way from S to G. Open ground costs 1, forest (^) 4 and water (~) 9. Walls (#) are closed.
import { astar } from "segno/amb";

const MAP = [
  "S     ^^^^      #         ~~~       ",
  "     ^^^^^^     #   ###    ~~~   #  ",
  "###   ^^^^   #  #     #    ~~~   #  ",
  "      ^^     #  ####  #     ~    #  ",
  "  #########  #        #    ~~~   #  ",
  "      ~~~~   #  ^^^^  ######~~####  ",
  "     ~~~~~~  # ^^^^^^      ~~~~  # G",
];

const COSTS: Record<string, number> = { "^": 4, "~": 9, "#": Infinity };

const terrainAt = (x: number, y: number) => MAP[y]?.[x] ?? "#";

function locate(mark: string) {
  const y = MAP.findIndex((line) => line.includes(mark));
  return { x: MAP[y]?.indexOf(mark) ?? -1, y };
}

const goal = locate("G");
const route = astar({
  start: locate("S"),
  isGoal: ({ x, y }) => terrainAt(x, y) === "G",
  neighbors: ({ x, y }) => [
    { x: x + 1, y },
    { x, y: y + 1 },
    { x: x - 1, y },
    { x, y: y - 1 },
  ],
  cost: (_from, { x, y }) => COSTS[terrainAt(x, y)] ?? 1,
  estimate: ({ x, y }) => Math.abs(x - goal.x) + Math.abs(y - goal.y),
});

if (route === undefined) {
  console.log("There is no way through.");
} else {
  const steps = new Set(route.path.slice(1, -1).map(({ x, y }) => `${x},${y}`));
  MAP.forEach((line, y) => console.log(Array.from(line, (mark, x) => (steps.has(`${x},${y}`) ? "•" : mark)).join("")));
  console.log(`${route.path.length - 1} steps, at a cost of ${route.cost}.`);
}
