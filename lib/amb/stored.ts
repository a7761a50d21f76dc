// All that this library can leave in a snapshot, and so in its users' databases. To change one of these names, answer
// for the old one in the migration below. test/lib/amb/stored.test.js holds the lists to what snapshots really name.
// The fields of these classes, and of the plain objects that they reach, are stored too. No migration can rename those.
//
// explore.ts imports this file, because other libraries search without index.ts. package.json keeps it in bundles.
import { registerMigration } from "segno";
import { storable } from "../shared/classes.js";
import { Broken, Items, NowOrLater, Numbered, Pulled, Range } from "./alternatives.js";
import { Network } from "./network.js";
import { NodeMap } from "./nodes.js";
import { Search } from "./search.js";
import { Version } from "./trail.js";

/** Each is stored as `segno.amb.` and its key. */
export const CLASSES = { Broken, Items, Network, NodeMap, NowOrLater, Numbered, Pulled, Range, Search, Version };

/** By module, the functions of frames and closures: the calls that each can wait at, and the variables that it keeps. */
export const FUNCTIONS = {
  astar: {
    astar: { waitsAt: "findFirst" },
    cheapestRoute: {
      waitsAt: "amb cost problem.estimate problem.isGoal problem.key relaxEdges",
      holds: "next problem route seen start",
    },
    relaxEdges: {
      waitsAt: "problem.cost problem.key problem.neighbors",
      holds: "node problem route routes seen total",
    },
  },
  backtracking: {
    branchInSteps: { waitsAt: "branch step", holds: "search value" },
  },
  cut: {
    depthFirst: { waitsAt: "context.run park", holds: "search spent strategy value" },
    'not/depthFirst("not")': { waitsAt: "body branch", holds: "body mark search" },
    'once/depthFirst("once")': { waitsAt: "body", holds: "mark search" },
    'withCut/depthFirst("withCut")': { waitsAt: "body", holds: "isRunning" },
    'withCut/depthFirst("withCut")/value:body': { holds: "isRunning mark search" },
  },
  explore: {
    explore: { waitsAt: "report reset", holds: "isSatisfied meter" },
    "explore/reset": { waitsAt: "reset windUp", holds: "isThrowing search" },
    "explore/run": { waitsAt: "body", holds: "answers found isSatisfied limit meter search strategy" },
  },
  find: {
    findAll: { waitsAt: "explore", holds: "latest" },
    "findAll/found": { holds: "latest" },
    findFirst: { waitsAt: "explore", holds: "first" },
    "findFirst/found": { holds: "first" },
  },
  meter: {
    report: { waitsAt: "onProgress" },
    step: { waitsAt: "report", holds: "meter own" },
  },
  parking: {
    park: { waitsAt: "branch", holds: "estimate priority search" },
    windUp: { waitsAt: "letCC" },
  },
  satisfy: {
    checkForward: { waitsAt: "predicate", holds: "network open passing position predicate values variables" },
    propagate: { waitsAt: "checkForward", holds: "network" },
    solve: { waitsAt: "amb checkForward propagate", holds: "network variable version" },
  },
  strategies: {
    beginRound: { waitsAt: "branch", holds: "first search" },
    chooseByBreadth: { waitsAt: "branchInSteps park", holds: "alternatives search" },
    chooseByDeepening: { waitsAt: "beginRound branchInSteps", holds: "alternatives bound depth search" },
  },
};

/** By module, the bindings that go by name. A value can go by the name that an importing module has for it. */
export const VALUES = {
  astar: "NodeMap.prototype.intern amb astar",
  async: "solutionsAsync",
  backtracking: "accept advance arrive ensure fail",
  choices: "amb between cost",
  cut: "not once withCut",
  explore: "context",
  find: "findAll findFirst solutions",
  meter: "StepLimitError",
  satisfy: "ensure satisfy satisfyAll",
};

storable("amb", CLASSES);

const ASTAR = "segno/lib/amb/astar";

// The names of release 0.1.
registerMigration({
  class: ({ name }) => (name === "segno.amb.Bookmark" ? "segno.amb.NowOrLater" : undefined),
  function: (gap) => (gap.module === ASTAR && gap.function === "improvements" ? { function: "relaxEdges" } : undefined),
  call: ({ module, call, calls }) =>
    module === ASTAR && call === "improvements" ? calls.find((now) => now.call === "relaxEdges") : undefined,
});
