// What takes a process of its own: edited code, missing packages, and the type checker.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

const program = (body) => `
  import { sqliteStore } from "segno/flow/sqlite";
  import { component, confirm, createApp, inform } from "segno/web";
  const root = component({ name: "edited", flow() { "use cps"; ${body} } });
  const errors = [];
  const app = await createApp({ pages: { "/": root }, store: sqliteStore("web.db"), onError: (e) => errors.push(e.code) });
  const request = (query, method) =>
    app.fetch(new Request("http://localhost/" + query, { method, headers: { cookie: "segno_owner=" + "o".repeat(22) } }));
  if (process.argv[2] === "start") await request("");
  const [{ id }] = await app.conversations();
  if (process.argv[2] === "answer") await request("?segno=" + id + "&on=sg2.yes", "POST");
  const page = await request("?segno=" + id);
  console.log(JSON.stringify({ status: page.status, html: await page.text(), errors }));
  await app.close();`;

test("a conversation that no longer fits the code gets a clear page, is kept, and goes on in code that fits", async () => {
  const cwd = folderWith({}, path.join(ROOT, ".scratch"));
  async function deploy(body, action) {
    writeFileSync(path.join(cwd, "app.js"), program(body));
    const { stdout, stderr } = await runFile("app.js", [action], { cwd });
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  }
  expect((await deploy('if (confirm("Go?")) inform("Old");', "start")).html).toContain("Go?");
  const refused = await deploy('inform("Something else"); inform("And more");', "answer");
  expect(refused).toMatchObject({ status: 503, errors: ["SEGNO_SNAPSHOT_MISMATCH"] });
  expect(refused.html).toMatch(/another version of the application.*has been kept.*Start again/);
  expect(refused.html).not.toMatch(/app\.js/);
  expect((await deploy('if (confirm("Go?")) inform("New");', "answer")).html).toContain(">New<");
});

/** A project with these files, and the built package but none of its peers. */
function projectWith(files) {
  const folder = folderWith({ "package.json": '{ "type": "module" }', ...files });
  for (const part of ["package.json", "dist/runtime", "dist/lib"])
    cpSync(path.join(ROOT, part), path.join(folder, "node_modules/segno", part), { recursive: true });
  return folder;
}

test("with no other package installed, replay works and createApp gives the command", async () => {
  const cwd = projectWith({
    "main.js": `import { component, createApp, replay } from "segno/web";
      console.log((await replay(component({ name: "a", render: () => "shown" }))).html);
      await createApp().catch((error) => console.log(error.code, error.message));`,
  });
  const { stdout } = await run(process.execPath, ["main.js"], { cwd });
  expect(stdout).toMatch(/shown.*\nSEGNO_MISSING_PEER.*"npm install hono @hono\/node-server"/);
});

test("props, answers, events and references are typed, by the declarations that are shipped", async () => {
  const jsx = { jsx: "react-jsx", jsxImportSource: "segno/web" };
  const cwd = projectWith({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { module: "nodenext", strict: true, declaration: true, ...jsx },
    }),
    "usage.tsx": readFileSync(new URL("fixtures/usage.tsx", import.meta.url)),
  });
  symlinkSync(path.join(ROOT, "node_modules/hono"), path.join(cwd, "node_modules/hono"), "junction");
  const tsc = path.join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await run(process.execPath, [tsc], { cwd })).toMatchObject({ stdout: "", code: 0 });
});

test("a call may stand inside JSX, in a file that is marked as a whole", async () => {
  const main = `"use cps";
    import { component, inform, prompt, replay } from "segno/web";
    const Bold = ({ children }) => <b>{children}</b>;
    const root = component({
      name: "root",
      flow: () => inform(<><Bold {...{ a: 1 }} key="k">{prompt("1?")}</Bold><i title={prompt("2?")}>!</i></>),
    });
    const say = (text) => ({ event: "ok", values: { text } });
    console.log((await replay(root, [say("a"), say("b"), { go: -1 }, say("c")])).html);`;
  const cwd = folderWith({ "main.jsx": main }, path.join(ROOT, ".scratch"));
  expect(await runFile("main.jsx", [], { cwd })).toMatchObject({
    stderr: "",
    stdout: expect.stringMatching(/>a<\/b><i title="c">!<\/i>/),
  });
});
