// `npm run trip`. PORT says where to listen, TRIP_DATA which folder to keep everything in, and BANK_DELAY for how many
// milliseconds a payment takes. Run one planner for each folder: the inventory has a single owner.
import { readFileSync } from "node:fs";
import { createApp, type Layout } from "segno/web";
import { engine, store } from "./booking.js";
import { planner } from "./planner.js";

const { PORT = "3000" } = process.env;

const layout: Layout = ({ head, content }) => (
  <html lang="en">
    <head>
      {head}
      <title>Trip planner · Segno</title>
      <link rel="stylesheet" href="/trip.css" />
      <link rel="icon" href="data:image/png," />
    </head>
    <body>
      <header>
        <a class="brand" href="/">
          Segno
        </a>
      </header>
      <main>
        <h1>Trip planner</h1>
        <p class="lead">
          Trains, coaches and flights between nine cities, with a room at the end. The timetable is made up.
        </p>
        {content}
      </main>
    </body>
  </html>
);

const app = await createApp({ pages: { "/": planner }, layout, store, limits: { idle: 7 * 24 * 3_600_000 } });

const styles = ["../web/site.css", "trip.css"].map((file) => readFileSync(new URL(file, import.meta.url))).join("\n");
app.hono.get("/trip.css", (c) => c.body(styles, 200, { "Content-Type": "text/css" }));

try {
  const { url } = await app.listen({ port: Number(PORT) });
  console.log(`The trip planner is at ${url}/`);
} catch (error) {
  console.error(`Cannot listen on port ${PORT}. Set PORT to a free port. (${String(error)})`);
  process.exit(1);
}
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void app.close().then(() => engine.close()));
