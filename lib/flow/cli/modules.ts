import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Flow } from "../flow.js";
import type { FlowMigration } from "../migration.js";
import { UsageError } from "./commands.js";

/** The flows that the modules export, alone or in arrays, and the first export named `migration`. */
export async function loadFlows(files: string[]): Promise<{ flows: Flow[]; migration: FlowMigration | undefined }> {
  const flows: Flow[] = [];
  let migration: FlowMigration | undefined;
  for (const file of files) {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile())
      throw new UsageError(`There is no file ${file}. Check its path.`);
    const exported = (await import(pathToFileURL(file).href)) as { migration?: FlowMigration };
    flows.push(
      ...Object.values<unknown>(exported)
        .flat()
        .filter((value) => value instanceof Flow),
    );
    migration ??= exported.migration;
  }
  if (flows.length > 0) return { flows, migration };
  throw new UsageError(`No flow is exported by ${files.join(" or ")}. Export each: export const order = flow(…).`);
}
