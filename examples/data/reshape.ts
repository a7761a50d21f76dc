// Turns one nested document into a table, into another document, and into a copy that is safe to log.
import { normalize, pattern, rewrite, search } from "segno/match";

const response = {
  session: { token: "not-for-logs" },
  warehouses: [
    {
      code: "north",
      shelves: [
        { sku: "bolt", stock: 120 },
        { sku: "gear", stock: 3 },
      ],
    },
    { code: "east", shelves: [] },
    { code: "south", shelves: [{ sku: "gear", stock: 40 }], feed: { url: "/south", token: "nor-this" } },
  ],
};

// Each scan is a loop over a collection.
const row = pattern("{ warehouses: scan({ code: ?warehouse, shelves: scan({ sku: ?sku, stock: ?stock }) }) }");
console.table([...search(response, row)]);

// A variable that is used twice is a join.
const isLow = (stock: number): boolean => stock < 10;
const transfer = pattern<{ sku: string; from: string; to: string }>`{
  warehouses: and(
    scan({ code: ?to, shelves: scan({ sku: ?sku, stock: pred(${isLow}) }) })
    scan({ code: ?from, shelves: scan({ sku: ?sku, stock: not(pred(${isLow})) }) })
  )
}`;
for (const { sku, from, to } of search(response, transfer)) console.log(`Move ${sku} from ${from} to ${to}.`);

// The counts in !n keep each shelf with its warehouse.
const compact = rewrite(
  response,
  pattern("{ warehouses: [{ code: !code, shelves: [{ sku: !sku, stock: !stock } ..!n] } ...] }"),
  pattern("{ & [[!code { & [[!sku !stock] ..!n] }] ...] }"),
);
console.log(JSON.stringify(compact));

const redacted = normalize(response, [[pattern("{ token: some() & ?rest }"), pattern("{ token: hidden & ?rest }")]]);
console.log([...search(redacted, pattern("$({ token: some(?token) })"))]);
