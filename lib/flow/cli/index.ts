// `segno flows …`
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import type { Store } from "../../store/index.js";
import { connect, type PostgresDatabase } from "../../store/internal.js";
import { Engine } from "../engine/engine.js";
import { settingsOf } from "../engine/options.js";
import { Journal } from "../ledger/journal.js";
import { COMPONENT } from "../ledger/schema.js";
import { postgresStore } from "../../store/postgres/index.js";
import { sqliteStore } from "../../store/sqlite/index.js";
import { COMMANDS, type Flags, OPTIONS, UsageError } from "./commands.js";
import { loadFlows } from "./modules.js";
import { printable } from "./text.js";

const USAGE = `Usage:
${Object.entries(COMMANDS)
  .map(([name, { usage, summary }]) => `  segno flows ${name} ${usage}\n      ${summary}`)
  .join("\n")}

Options:
  --store FILE|URL    A SQLite file or a postgres:// URL. The default is $SEGNO_STORE.
  --schema NAME       The PostgreSQL schema of the tables. The default is found through search_path.
  --json              Print JSON.`;

/** Installs the tables of the libraries that flows know nothing of. */
type Installer = (store: Store) => Promise<void>;

function storeAt(place: string | undefined, schema: string | undefined, mayBeNew: boolean): Store {
  if (!place) throw new UsageError("Say where the runs are, with --store or the variable SEGNO_STORE.");
  if (/^postgres(ql)?:\/\//.test(place)) return postgresStore(place, { schema });
  if (/^[\w+]+:\/\//.test(place)) throw new UsageError("The URL of a store must begin with postgres://.");
  if (schema !== undefined) throw new UsageError("A SQLite file has no schemas. Leave out --schema.");
  if (!mayBeNew && !existsSync(place)) throw new UsageError(`There is no file ${place}. Check the path of the store.`);
  return sqliteStore(place);
}

/** With a mistyped schema, `check` would find no runs, and pass. */
async function expectTables(store: Store, schema: string): Promise<void> {
  const database = (await connect(store)) as PostgresDatabase;
  if ((await database.version(COMPONENT).finally(database.close)) > 0) return;
  throw new UsageError(
    `The schema ${schema} has no runs' tables. Check its name, or install them with "flows migrate".`,
  );
}

function parse(args: string[]): { command: (typeof COMMANDS)[string]; operands: string[]; flags: Flags } | undefined {
  const { values: flags, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  const [name, ...operands] = positionals;
  if (flags.help) return undefined;
  if (name === undefined) throw new UsageError('"segno flows" needs a command.');
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`There is no command "flows ${name}".`);
  const command = COMMANDS[name]!;
  const [fewest, most] = command.operands;
  const stray = Object.keys(flags).find((flag) => !["store", "schema", "json", ...command.flags].includes(flag));
  if (stray !== undefined) throw new UsageError(`"segno flows ${name}" has no option --${stray}.`);
  if (operands.length < fewest || operands.length > most)
    throw new UsageError(`"segno flows ${name}" takes ${command.usage}.`);
  return { command, operands, flags };
}

async function execute(args: string[], installOthers: Installer): Promise<number> {
  const call = parse(args);
  if (call === undefined) return (console.log(USAGE), 0);
  const { command, operands, flags } = call;
  const store = storeAt(flags.store ?? process.env["SEGNO_STORE"], flags.schema, command.installs ?? false);
  if ("runOnStore" in command) {
    const { data, text } = await command.runOnStore(store, operands);
    return (console.log(flags.json ? JSON.stringify(data, null, 2) : printable(text)), 0);
  }
  const code = command.takesModules ? await loadFlows(operands) : { flows: [] };
  // It runs no flow, and cannot know how much history the engines that do would keep.
  const settings = settingsOf({ ...code, store, concurrency: 0, history: Number.MAX_SAFE_INTEGER });
  if (flags.schema !== undefined && !command.installs) await expectTables(store, flags.schema);
  const engine = await Engine.open(await Journal.open(store, command.onlyReads), settings);
  try {
    if (command.installs) await installOthers(store);
    const { data, text, hasFailed = false } = await command.run(engine, operands, flags);
    console.log(flags.json ? JSON.stringify(data, null, 2) : printable(text));
    return hasFailed ? 1 : 0;
  } finally {
    await engine.close();
  }
}

/** Runs a command, and gives the exit code: 1 for a failure, and 2 for a mistake in the arguments. */
export async function flowsCommand(args: string[], installOthers: Installer): Promise<number> {
  try {
    return await execute(args, installOthers);
  } catch (error) {
    const { message = String(error), code } = Object(error) as { message?: string; code?: unknown };
    const isUsage = error instanceof UsageError || /^(ERR_PARSE_ARGS|SEGNO_BAD_ARGUMENT)/.test(String(code));
    if (args.includes("--json")) console.log(JSON.stringify({ error: { code, message } }, null, 2));
    console.error(`segno: ${printable(message)}${isUsage ? `\n\n${USAGE}` : ""}`);
    return isUsage ? 2 : 1;
  }
}
