import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { folderWith } from "../support/folder.js";
import { button, enter, eventually, focusOf, openTab, press, sees, settled, startDemo } from "./support.js";

describeInBrowser("the demos", (browser) => {
  let folder, demo;
  beforeAll(async () => {
    folder = mkdtempSync(path.join(tmpdir(), "segno demo "));
    demo = await startDemo({ BOOKINGS: path.join(folder, "bookings.db") });
  });
  afterAll(async () => {
    expect(await demo.stop()).toEqual([0, null]);
    rmSync(folder, { recursive: true });
  });
  const open = (route, options) => openTab(browser(), demo.url + route, options);

  test("the index leads to all ten, and each fits a phone", async () => {
    const page = await open("/", { viewport: { width: 340, height: 700 } });
    const links = await page.locator(".demos a").evaluateAll((all) => all.map((link) => link.pathname));
    const names = "booking calendar chat clock file-upload guess multicounter seaside-todo todo wizard";
    expect(links.toSorted().join(" ").replaceAll("/", "")).toBe(names);
    for (const link of links) {
      expect((await page.goto(demo.url + link)).status()).toBe(200);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), link).toBe(340);
    }
  });

  test("guess, by keyboard alone", async () => {
    const page = await open("/guess");
    await eventually(() => page.evaluate(() => document.activeElement.tagName)).toBe("INPUT");
    await enter(page, "many");
    await sees(page, "not a number");
    let attempts = 0;
    for (let low = 1, high = 100; low <= high;) {
      const middle = (low + high) >> 1;
      await enter(page, String(middle));
      attempts++;
      const text = await page.locator("#segno-root").innerText();
      if (text.includes("Yes")) break;
      [low, high] = text.includes(`${middle} is too low`) ? [middle + 1, high] : [low, middle - 1];
    }
    await sees(page, `That took ${attempts} guess`);
    await enter(page, "");
    await sees(page, "Play again?");
    await page.keyboard.press("Tab");
    await enter(page, "");
    await sees(page, "has ended");
    await page.getByRole("link", { name: "Start again" }).click();
    await sees(page, "I am thinking");
  });

  test("multicounter: a click patches one counter, and both Back buttons undo it", async () => {
    const page = await open("/multicounter");
    const counts = () => page.locator("output").allInnerTexts();
    const increase = button(page.getByRole("region", { name: "Second" }), "Increase");
    expect(await button(page, "Undo").isDisabled()).toBe(true);
    await increase.click();
    await settled(page);
    await page.evaluate(() => {
      window.patches = [];
      document.addEventListener("datastar-fetch", ({ detail }) => window.patches.push(detail.argsRaw.elements));
    });
    await increase.dblclick();
    await eventually(counts).toEqual(["0", "8", "10"]);
    const patches = (await page.evaluate(() => window.patches)).filter(Boolean);
    expect(patches.map((html) => html.match(/First|Second|Third/g).join())).toEqual(["Second,Second", "Second,Second"]);
    await press(page, "Undo");
    await eventually(() => page.evaluate(() => history.state.depth)).toBe(2);
    expect(await counts()).toEqual(["0", "7", "10"]);
    await page.goBack();
    await eventually(counts).toEqual(["0", "6", "10"]);
    await page.goForward();
    await eventually(counts).toEqual(["0", "7", "10"]);
    await page.reload();
    expect(await counts()).toEqual(["0", "7", "10"]);
    await page.goBack();
    await eventually(counts).toEqual(["0", "6", "10"]);
  });

  test("todo", async () => {
    const page = await open("/todo");
    const items = () => page.locator("li label").allInnerTexts();
    await page.getByLabel("New item").focus();
    for (const text of ["  milk ", "<b>eggs</b>", "tea", "   "]) await enter(page, text);
    expect(await items()).toEqual(["milk", "<b>eggs</b>", "tea"]);
    await page.getByRole("checkbox", { name: "tea" }).check();
    await sees(page, "2 to do, 1 done");

    await press(page, "Edit tea");
    await eventually(() => focusOf(page)).toBe("New text");
    await page.getByLabel("New text").fill("green tea");
    await press(page, "Delete milk");
    await press(page, "Save");
    expect(await items()).toEqual(["<b>eggs</b>", "green tea"]);

    await press(page, "Edit green tea");
    await page.getByLabel("New text").fill(" ");
    await press(page, "Save");
    await press(page, "Edit green tea");
    await page.keyboard.type("no");
    await page.keyboard.press("Escape");
    await eventually(() => page.getByLabel("New text").count()).toBe(0);
    expect(await items()).toEqual(["<b>eggs</b>", "green tea"]);
  });

  test("wizard", async () => {
    const page = await open("/wizard");
    await page.getByLabel("name").fill("Visitor");
    await press(page, "Next");
    await page.getByLabel("Teal").check();
    await press(page, "Back");
    expect(await page.getByLabel("name").inputValue()).toBe("Visitor");
    await press(page, "Next");
    expect(await page.getByLabel("Teal").isChecked()).toBe(true);
    await page.keyboard.press("ArrowDown");
    await enter(page, "");
    await sees(page, "Visitor likes RoyalBlue.");
    await press(page, "Start over");
    expect(await page.getByLabel("name").inputValue()).toBe("");
    await press(page, "Back");
    await sees(page, "has ended");
  });

  test("chat: a message reaches the other window, and leaves its typing alone", async () => {
    const [one, two] = [await open("/chat"), await open("/chat")];
    const draft = (page) => page.getByRole("textbox", { name: "Message" });
    await draft(two).pressSequentially("half a thought");
    await two.keyboard.press("Home");
    const hostile = `<img src=x onerror=alert(1)> @post('/x') $a "'`;
    await draft(one).focus();
    await enter(one, hostile);
    await sees(two, hostile);
    await two.keyboard.type("just ");
    expect([await draft(one).inputValue(), await draft(two).inputValue()]).toEqual(["", "just half a thought"]);
    for (let n = 1; n <= 30; n++) await enter(one, `${n}`);
    const last30 = Array.from({ length: 30 }, (_, index) => `${index + 1}`);
    for (const page of [one, two, await open("/chat")])
      await eventually(() => page.locator(".message span").allInnerTexts()).toEqual(last30);
  });

  test("calendar", async () => {
    const page = await open("/calendar");
    const month = await page.locator("h2").innerText();
    await press(page, "Next month");
    expect(await focusOf(page)).toBe("Next month");
    const next = await page.locator("h2").innerText();
    await press(page, "Previous month");
    await sees(page, month, "h2");
    const days = await page.locator(".days button").evaluateAll((all) => all.map((day) => day.ariaLabel));
    expect([days.length, new Date(days[0]).getDay()]).toEqual([42, 1]);
    await press(page, "Next month");
    await press(page, `15 ${next}`);
    await sees(page, new RegExp(`You picked \\w+day,? 15 ${next}`));
    await press(page, "OK");
    await sees(page, next, "h2");
    await press(page, "Cancel");
    await sees(page, "has ended");
  });

  test.each([true, false])("file-upload, with JavaScript: %s", async (javaScriptEnabled) => {
    const page = await open("/file-upload", { javaScriptEnabled });
    const file = { name: "<notes>.txt", mimeType: "text/plain", buffer: Buffer.from("é".repeat(600)) };
    await page.getByLabel("File").setInputFiles(file);
    await page.getByLabel("Note").fill("first try");
    await button(page, "Upload").click();
    await sees(page, /<notes>\.txt\s+text\/plain, 1,200 bytes\s+first try\s+é{500}$/, "article");
    expect(await page.getByLabel("Note").inputValue()).toBe("");

    await page.getByLabel("File").setInputFiles(path.join(folderWith({ big: Buffer.alloc(11 * 2 ** 20) }), "big"));
    await button(page, "Upload").click();
    await sees(page, "The limit is 10 MiB", "body");
  });

  test("clock: ticks keep the focus and the text, and stay out of the history", async () => {
    const page = await open("/clock");
    const fast = page.getByRole("region", { name: "Every 250 ms" });
    const count = async () => Number(await fast.getByRole("timer").innerText());
    const slow = () => page.getByRole("region", { name: "Every second" }).getByRole("timer").innerText();
    const [entries, time] = [await page.evaluate(() => history.length), await slow()];
    await page.getByLabel("Type").pressSequentially("before ");
    await eventually(count).toBeGreaterThan((await count()) + 1);
    await page.keyboard.type("after");
    expect(await page.getByLabel("Type").inputValue()).toBe("before after");

    await button(fast, "Pause").click();
    await button(fast, "Resume").waitFor();
    const [paused, pausedAt] = [await count(), await slow()];
    await eventually(slow).not.toBeOneOf([time, pausedAt]);
    expect(await count()).toBe(paused);
    await button(fast, "Resume").click();
    await eventually(count).toBeGreaterThan(paused);
    expect(await page.evaluate(() => history.length)).toBe(entries);
  });

  test("seaside-todo", async () => {
    const page = await open("/seaside-todo");
    async function register(again) {
      await page.getByLabel("Email").fill("user@example.com");
      await page.getByLabel("Password", { exact: true }).fill("long enough");
      await page.getByLabel("Password again").fill(again);
      await press(page, "Create account");
    }
    async function save(name, due) {
      await page.getByLabel("Name", { exact: true }).fill(name);
      await page.getByLabel("Due").fill(due);
      await press(page, "Save");
    }
    const names = async () => (await page.locator("li label").allInnerTexts()).map((text) => text.split(" ")[0]);

    await press(page, "Register");
    await register("another");
    await sees(page, "passwords differ");
    await register("long enough");
    await press(page, "New task");
    await save("x".repeat(51), "");
    await sees(page, /Name must have 1 to 50 characters\.\s+Due must be a date/);
    await save("zebra", "2001-01-01");
    for (const [name, due] of Object.entries({ moose: "2999-01-01", ant: "2999-02-01" })) {
      await press(page, "New task");
      await save(name, due);
    }
    expect(await names()).toEqual(["zebra", "moose", "ant"]);
    await page.getByLabel("Sort").selectOption("name");
    await eventually(names).toEqual(["ant", "moose", "zebra"]);
    await page.getByRole("checkbox", { name: "ant" }).check();
    for (const [filter, name] of Object.entries({ Completed: "ant", Pending: "moose", Missed: "zebra" })) {
      await press(page, filter);
      expect(await names()).toEqual([name]);
    }
    await press(page, "All");
    await press(page, "Edit moose");
    await save("elk", "2999-01-01");
    await press(page, "Delete zebra");
    await press(page, "Delete");

    await press(page, "Log out");
    await page.goBack();
    await sees(page, "cannot go back", "#segno-notice");
    await press(page, "Register");
    await register("long enough");
    await sees(page, "has an account already");
    await press(page, "Cancel");
    await page.getByLabel("Email").fill("USER@example.com");
    await page.getByLabel("Password").fill("not the one");
    await press(page, "Log in");
    await sees(page, "is wrong");
    await page.getByLabel("Password").fill("long enough");
    await press(page, "Log in");
    expect(await names()).toEqual(["elk", "ant"]);
  });

  test("booking: a declined card is caught, and Back cannot cross the payment", async () => {
    const page = await open("/booking");
    await page.getByLabel("Departure").fill("2001-01-01");
    await press(page, "Find a room");
    await sees(page, "must be after the arrival");
    await page.getByLabel("Arrival").fill("2999-03-01");
    await page.getByLabel("Departure").fill("2999-03-03");
    await press(page, "Find a room");
    await press(page, "Choose Garden room");
    await enter(page, "4000 0000 0000 0002");
    await sees(page, "declined, and the €190 was not charged");
    await page.getByLabel("Card number").fill("4242424242424242");
    await button(page, "Pay €190").dblclick();
    await sees(page, "You are booked");
    await page.goBack();
    await sees(page, "cannot go back", "#segno-notice");
    await sees(page, "You are booked");
    for (const file of ["bookings.db", "bookings.db-wal"])
      expect(readFileSync(path.join(folder, file), "latin1")).not.toMatch(/4242424242424242|4000000000000002/);
  });

  test("booking: the server is killed, the same tab goes on, goes Back, and chooses differently", async () => {
    const BOOKINGS = path.join(folderWith({}), "bookings.db");
    let server = await startDemo({ BOOKINGS });
    onTestFinished(() => server.stop());
    const page = await openTab(browser(), `${server.url}/booking`);
    await page.evaluate(() => (window.isSameDocument = true));
    await page.getByLabel("Arrival").fill("2999-03-01");
    await page.getByLabel("Departure").fill("2999-03-04");
    await page.getByLabel("Guests").selectOption("3");
    await press(page, "Find a room");

    await server.stop("SIGKILL");
    await press(page, "Choose Harbour view");
    await sees(page, "could not be reached", "#segno-notice");
    server = await startDemo({ BOOKINGS, PORT: server.port });

    await press(page, "Choose Harbour view");
    await sees(page, "Pay €420");
    await page.goBack();
    await sees(page, "Choose your room");
    await page.goBack();
    await sees(page, "When are you coming?");
    expect(await page.getByLabel("Guests").inputValue()).toBe("3");
    await page.getByLabel("Departure").fill("2999-03-02");
    await press(page, "Find a room");
    await press(page, "Choose Tower suite");
    await enter(page, "4242424242424242");
    await sees(page, /You are booked[^]*Tower suite[^]*1 night · 3 guests[^]*€225/);
    expect(await page.evaluate(() => window.isSameDocument)).toBe(true);
  });
});
