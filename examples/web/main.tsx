// `npm run demo`. PORT and HOST say where to listen, BOOKINGS where to keep /booking, and HALOS=1 adds the inspector.
import { readFileSync } from "node:fs";
import { sqliteStore } from "segno/store/sqlite";
import { createApp, embed } from "segno/web";
import { booking } from "./booking/flow.js";
import { calendarDemo } from "./calendar.js";
import { chat } from "./chat.js";
import { clocks } from "./clock.js";
import { fileUpload } from "./file-upload.js";
import { guess } from "./guess.js";
import { multicounter } from "./multicounter.js";
import { seasideTodo } from "./seaside-todo/flow.js";
import { index, layout } from "./site.js";
import { todo } from "./todo.js";
import { wizard } from "./wizard.js";

const { PORT = "3000", HOST = "127.0.0.1", BOOKINGS = ".scratch/bookings.db", HALOS } = process.env;
const shared = { layout, halos: HALOS === "1" };

const demos = await createApp({
  ...shared,
  pages: {
    "/": index,
    "/guess": guess,
    "/multicounter": multicounter,
    "/todo": todo,
    "/wizard": wizard,
    "/chat": chat,
    "/calendar": calendarDemo,
    "/file-upload": fileUpload,
    "/clock": () => embed(clocks, { openedAt: Date.now() }),
    "/seaside-todo": seasideTodo,
  },
});

// An app has one store, so the page that outlives a restart is an app of its own, mounted in the other.
const bookings = await createApp({
  ...shared,
  pages: { "/booking": booking },
  store: sqliteStore(BOOKINGS),
  limits: { idle: 24 * 3_600_000 },
});
demos.hono.route("/", bookings.hono);

const styles = readFileSync(new URL("site.css", import.meta.url), "utf8");
demos.hono.get("/site.css", (c) => c.body(styles, 200, { "Content-Type": "text/css" }));

try {
  const { url } = await demos.listen({ port: Number(PORT), hostname: HOST });
  console.log(`The demos are at ${url}/`);
} catch (error) {
  console.error(`Cannot listen on ${HOST}:${PORT}. Set PORT to a free port. (${String(error)})`);
  process.exit(1);
}
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void bookings.close().then(demos.close));
