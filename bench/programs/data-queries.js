import datascript from "datascript";
import { knowledgeBase, query, rule } from "segno/datalog";
import { lvars } from "segno/logic";
import { run } from "segno/rules";

const { x, y, z, name } = lvars();
const range = (length) => Array.from({ length }, (_, i) => i + 1);

const chain = (edges) => range(edges).map((i) => [i, "to", i + 1]);

export function closure(edges) {
  const kb = knowledgeBase(chain(edges));
  const rules = [rule([x, "reaches", y], [x, "to", y]), rule([x, "reaches", y], [x, "to", z], [z, "reaches", y])];
  return () => query(kb, { find: [x, y], where: [[x, "reaches", y]], rules }).length;
}

export function closureInDataScript(edges) {
  const db = datascript.init_db(chain(edges));
  const rules = `[[(reaches ?x ?y) [?x "to" ?y]] [(reaches ?x ?y) [?x "to" ?z] (reaches ?z ?y)]]`;
  return () => datascript.q("[:find ?x ?y :in $ % :where (reaches ?x ?y)]", db, rules).length;
}

/** Orders that each have a buyer, and buyers that each have a name and live in one of ten zones. */
function shop(facts) {
  const buyers = facts / 4;
  return range(buyers).flatMap((i) => [
    [i, "name", `buyer ${i}`],
    [i, "zone", i % 10],
    [buyers + i, "buyer", ((i * 7919) % buyers) + 1],
    [buyers + i, "total", i % 500],
  ]);
}

const whereZone = (zone) => [
  [y, "zone", zone],
  [y, "name", name],
  [x, "buyer", y],
];

function joining(prepare, where) {
  return (size) => {
    const facts = prepare(shop(size));
    return () => query(facts, { find: [x, name], where }).length;
  };
}

export const join = joining(knowledgeBase, whereZone(z));
export const loadAndJoin = joining((facts) => facts, whereZone(z));
export const selectiveJoin = joining(knowledgeBase, whereZone(3));
export const reversedJoin = joining(knowledgeBase, whereZone(3).reverse());

/** DataScript joins in the order written, so it gets the best one, and indexes on values. */
const joiningInDataScript = (zone) => (size) => {
  const indexed = { ":db/index": true };
  const db = datascript.init_db(shop(size), { zone: indexed, buyer: indexed });
  return () => datascript.q(`[:find ?x ?name :where [?y "zone" ${zone}] [?y "name" ?name] [?x "buyer" ?y]]`, db).length;
};

export const joinInDataScript = joiningInDataScript("?z");
export const selectiveJoinInDataScript = joiningInDataScript(3);

export function chainOfRules(size) {
  const kb = knowledgeBase(range(size).map((i) => [i, "stage 0", i % 100]));
  const rules = range(5).map((n) => rule([x, `stage ${n}`, y], [x, `stage ${n - 1}`, y], [x, "stage 0", y]));
  return () => run(kb, rules).size;
}
