"use cps";
import { ensure } from "./backtracking.js";
import { amb, cost } from "./choices.js";
import { badArgument, expectFunction, isIterable } from "../shared/checks.js";
import { expectCost } from "./errors.js";
import { findFirst } from "./find.js";
import { NodeMap } from "./nodes.js";
import { checkOptions, LIMITS, type SearchLimits } from "./options.js";

/** A directed graph, which may be endless, and what to look for in it. */
export interface PathProblem<Node> {
  readonly start: Node;
  readonly isGoal: (node: Node) => unknown;
  /** The nodes that are one edge away. There must be finitely many. */
  readonly neighbors: (node: Node) => Iterable<Node>;
  /** The cost of an edge, from 0 up. `Infinity` means that it is closed. The default is 1. */
  readonly cost?: ((from: Node, to: Node) => number) | undefined;
  /** At most the cost from `node` to the nearest goal. The default is 0. */
  readonly estimate?: ((node: Node) => number) | undefined;
  /**
   * What makes two nodes the same. The default is the node itself. Arrays and plain objects of primitives, and arrays
   * of such arrays, are compared by their contents, and all else as a `Map` does.
   */
  readonly key?: ((node: Node) => unknown) | undefined;
}

interface Route<Node> {
  readonly node: Node;
  readonly total: number;
  readonly previous: Route<Node> | null;
  /** Shared by all routes to this node: the least total among them. */
  readonly least: { total: number };
}

/** The routes, one edge longer than `route`, that are the cheapest yet to their nodes. */
function relaxEdges<Node>(problem: PathProblem<Node>, seen: NodeMap<{ total: number }>, route: Route<Node>) {
  const neighbors = problem.neighbors(route.node);
  if (!isIterable(neighbors)) throw badArgument("astar", "neighbors to give an iterable", neighbors);
  const routes: Route<Node>[] = [];
  for (const node of neighbors) {
    const step = problem.cost === undefined ? 1 : problem.cost(route.node, node);
    expectCost("astar", "cost", step);
    const total = route.total + step;
    const least = seen.intern(problem.key === undefined ? node : problem.key(node), { total: Infinity });
    if (total >= least.total) continue;
    least.total = total;
    routes.push({ node, total, previous: route, least });
  }
  return routes;
}

function cheapestRoute<Node>(problem: PathProblem<Node>): Route<Node> {
  const { start } = problem;
  const seen = new NodeMap<{ total: number }>();
  const least = seen.intern(problem.key === undefined ? start : problem.key(start), { total: 0 });
  let route: Route<Node> = { node: start, total: 0, previous: null, least };
  while (!problem.isGoal(route.node)) {
    const next: Route<Node> = amb(relaxEdges(problem, seen, route));
    const estimate = problem.estimate === undefined ? 0 : problem.estimate(next.node);
    expectCost("astar", "estimate", estimate);
    cost(next.total - route.total, estimate);
    // While this branch waited for its turn, another may have found a cheaper way here.
    ensure(next.total === next.least.total);
    route = next;
  }
  return route;
}

/** The cheapest path from `start` to a goal, both included, or `undefined` if there is none. */
export function astar<Node>(
  problem: PathProblem<Node>,
  limits: SearchLimits = {},
): { path: Node[]; cost: number } | undefined {
  if (typeof problem !== "object" || problem === null || !("start" in problem)) {
    throw badArgument("astar", "an object with start, isGoal and neighbors", problem);
  }
  for (const name of ["isGoal", "neighbors", "cost", "estimate", "key"] as const) {
    const isRequired = name === "isGoal" || name === "neighbors";
    if (isRequired || problem[name] !== undefined) expectFunction("astar", problem[name], `${name} to be a function`);
  }
  checkOptions("astar", limits, LIMITS);
  const found = findFirst(() => cheapestRoute(problem), { ...limits, strategy: "best" });
  if (found === undefined) return undefined;
  const path: Node[] = [];
  for (let route: Route<Node> | null = found; route !== null; route = route.previous) path.push(route.node);
  return { path: path.reverse(), cost: found.total };
}
