// `npm start` runs a tour of the examples. `npm start -- FILE [ARGUMENT…]` runs that file.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const TOUR = {
  "control/continuations.ts": "Continuations",
  "control/iterate.ts": "Iterators",
  "control/effects.ts": "Effect handlers",
  "control/conditions.ts": "Conditions and restarts",
  "control/wait.ts": "Waiting without async",
  "control/snapshot.ts": "Snapshots",
  "search/queens.ts": "Search",
  "search/inference.ts": "Logic",
  "otp/key-value.ts": "Processes",
  "flows/order.ts": "Durable flows",
  "data/simplify.ts": "Patterns",
};

const inProject = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url));

function node(args, cwd) {
  const { status } = spawnSync(process.execPath, args, { stdio: "inherit", cwd });
  if (status !== 0) process.exit(status ?? 1);
}

// npm runs scripts from the project's root, but the user's path is relative to where they typed it.
const run = (args) => node([inProject("dist/plugin/cli.js"), "run", ...args], process.env.INIT_CWD);

node([inProject("scripts/build.js"), "--no-types"]);
if (process.argv.length > 2) {
  run(process.argv.slice(2));
} else {
  for (const [file, title] of Object.entries(TOUR)) {
    console.log(`\n── ${title}: examples/${file}`);
    run([inProject(`examples/${file}`)]);
  }
  console.log("\nRun your own file with: npm start -- FILE\nSee the web pages with: npm run demo");
}
