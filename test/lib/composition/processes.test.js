"use cps";
import { dynamic, effect, handle, handlerCase, invokeRestart, iterate, on, raise, restartCase } from "segno";
import { withHandler } from "segno";
import { amb, between, ensure, findAll, findFirst, solutions } from "segno/amb";
import { chooseRow, knowledgeBase } from "segno/datalog";
import { append, either, lvar, lvars, member, resolve, table, unify } from "segno/logic";
import { chooseMatch, find, match, pattern } from "segno/match";
import { call, genServer, receive, self, send, sleep, spawn, start, startLink, supervisor } from "segno/otp";
import { describe, expect, test } from "vitest";
import { mail, processTest, settle, squares, STRATEGIES, thrownBy, useWorld } from "./support.js";

useWorld();

/** Runs each body in a process of its own, all at once, and gives their results in order. */
function inParallel(...bodies) {
  const parent = self();
  const pids = bodies.map((body) => spawn(() => send(parent, { from: self(), result: body() }), { link: true }));
  return pids.map((pid) => receive({ match: (message) => message.from === pid }).result);
}

function factorsOf(n) {
  const a = between(2, n);
  const b = between(a, n);
  ensure(a * b === n);
  return `${a}×${b}`;
}

describe("a search in a server's callback", () => {
  processTest("runs in init and in handleCall", () => {
    const server = genServer({
      init: (n) => ({ state: findAll(() => factorsOf(n)) }),
      handleCall: (n, _from, state) => ({ reply: [...state, findFirst(() => factorsOf(n))], state }),
    });
    const pid = start(server, 12);
    expect(call(pid, 35)).toEqual(["2×6", "3×4", "5×7"]);
    expect(call(pid, 13)).toEqual(["2×6", "3×4", undefined]);
  });

  processTest("may call another server, and holds up the next request meanwhile", () => {
    const squarer = start(squares);
    const roots = genServer({
      init: () => ({ state: null }),
      handleCall(square, _from, state) {
        const reply = findFirst(() => {
          const n = between(1, 9);
          ensure(call(squarer, n) === square);
          return n;
        });
        return { reply, state };
      },
    });
    const pid = start(roots);
    expect(
      inParallel(
        () => call(pid, 9),
        () => call(pid, 4),
      ),
    ).toEqual([3, 2]);
    expect(call(squarer, "asked")).toEqual([1, 2, 3, 1, 2]);
  });

  processTest("is apart from the search of its caller", () => {
    const pid = start({
      init: () => ({ state: null }),
      handleCall: (n, _from, state) => ({ reply: findAll(() => factorsOf(n)), state }),
    });
    expect(findAll(() => amb(call(pid, amb([12, 7, 18]))))).toEqual(["2×6", "3×4", "2×9", "3×6"]);
  });

  processTest("that passes its limit fails the call, and the supervisor brings the server back", () => {
    const server = genServer({
      init: () => ({ state: null }),
      handleCall: (n, _from, state) => ({ reply: findAll(() => factorsOf(n), { maxSteps: 50 }), state }),
    });
    startLink(supervisor({ children: [{ id: "only", start: () => startLink(server, null, { name: "factors" }) }] }));
    expect(thrownBy(() => call("factors", 1000)).reason.code).toBe("SEGNO_MAX_STEPS");
    settle();
    expect(call("factors", 6)).toEqual(["2×3"]);
  });
});

describe.each(STRATEGIES)("a %s search in a process", (strategy) => {
  processTest("calls a server while other processes search", () => {
    const squarer = start(squares);
    const sumsTo = (total) => () =>
      findAll(
        () => {
          let sum = 0;
          const sides = [between(1, 8), between(1, 8)];
          ensure(sides[0] <= sides[1]);
          sides.forEach((side) => (sum += call(squarer, side)));
          ensure(sum === total);
          return sides.join();
        },
        { strategy },
      ).sort();
    expect(inParallel(sumsTo(25), sumsTo(50), sumsTo(65))).toEqual([["3,4"], ["1,7", "5,5"], ["1,8", "4,7"]]);
    // Each asked for 1 twice before any asked for 2, so they did take turns.
    expect(call(squarer, "asked").slice(0, 6)).toEqual([1, 1, 1, 1, 1, 1]);
  });

  processTest("keeps its own bindings of a variable that another process binds too", () => {
    const x = lvar();
    const among = (items) => () => findAll(() => (member(x, items), sleep(1), resolve(x)), { strategy }).sort();
    expect(inParallel(among([1, 2, 3]), among(["a", "b"]))).toEqual([
      [1, 2, 3],
      ["a", "b"],
    ]);
  });
});

describe("receive in a search", () => {
  processTest("takes a new message in each branch, while the variables rewind", () => {
    const pairs = (from) => () => {
      [1, 2, 3].forEach((n) => send(self(), from + n));
      const found = findAll(() => {
        let text = ">";
        text += amb("ab");
        text += receive();
        return text;
      });
      return [found, mail()];
    };
    expect(inParallel(pairs(10), pairs(20))).toEqual([
      [[">a11", ">b12"], [13]],
      [[">a21", ">b22"], [23]],
    ]);
  });

  processTest("before a choice is not repeated", () => {
    send(self(), [1, 2]);
    send(self(), "next");
    expect([findAll(() => 10 * amb(receive())), mail()]).toEqual([[10, 20], ["next"]]);
  });
});

describe("relations, patterns and queries in a process", () => {
  processTest("a relation works on a message", () => {
    send(self(), [1, 2]);
    const { front, back } = lvars();
    expect(findAll(() => (append(front, back, receive()), sleep(1), resolve(back)))).toEqual([[1, 2], [2], []]);
  });

  processTest("a left-recursive table gets its facts from a server, for two processes at once", () => {
    const graph = start({
      init: () => ({ state: { a: ["b"], b: ["c"], c: ["b"], d: ["a"] } }),
      handleCall: (node, _from, state) => ({ reply: state[node], state }),
    });
    const path = table((from, to) => {
      const via = lvar();
      either(
        () => (path(from, via), member(to, call(graph, resolve(via)))),
        () => member(to, call(graph, from)),
      );
    });
    const end = lvar();
    const from = (node) => () => findAll(() => (path(node, end), resolve(end))).sort();
    expect(inParallel(from("a"), from("d"))).toEqual([
      ["b", "c"],
      ["a", "b", "c"],
    ]);
  });

  processTest("a pattern picks a message, and a clause of match receives", () => {
    const add = pattern("[add ?n]");
    for (const message of [5, ["add", 2]]) send(self(), message);
    const request = receive({ match: (message) => find(message, add) });
    expect(match(request, [add, ({ n }) => n + receive()])).toBe(7);
  });

  processTest("a pattern's predicate calls a server between its choices", () => {
    const squarer = start(squares);
    const large = pattern`scan(pred(${(n) => call(squarer, n) > 10} ?n))`;
    const within = (list) => () => findAll(() => chooseMatch(list, large).n);
    expect(inParallel(within([1, 4, 3, 5]), within([6, 2]))).toEqual([[4, 5], [6]]);
  });

  processTest("each row of a query goes to a server", () => {
    const squarer = start(squares);
    const kb = knowledgeBase([
      ["tile", "side", 2],
      ["slab", "side", 7],
    ]);
    const { part, side } = lvars();
    const areas = findAll(() => {
      unify(part, amb(["slab", "beam", "tile"]));
      chooseRow(kb, { find: [side], where: [[part, "side", side]] });
      return call(squarer, resolve(side));
    });
    expect(areas).toEqual([49, 4]);
  });
});

describe("across receive", () => {
  const user = dynamic("nobody");
  const ask = effect("ask");

  processTest("a binding stays with its process, and reaches no child and no server", () => {
    const server = start({ init: () => ({ state: 0 }), handleCall: (_r, _f, state) => ({ reply: user.get(), state }) });
    const as = (name) => () =>
      user.run(name, () => {
        send(self(), "!");
        user.set(user.get() + receive());
        return [call(server, "who"), ...inParallel(() => user.get()), user.get()];
      });
    expect(inParallel(as("reader"), as("editor"))).toEqual([
      ["nobody", "nobody", "reader!"],
      ["nobody", "nobody", "editor!"],
    ]);
  });

  processTest("an effect's clause receives, and resumes twice a body that receives", () => {
    for (const message of [1, 10, 2, 20]) send(self(), message);
    const sums = handle(
      () => ask() + receive(),
      on(ask, (resume) => [resume(receive()), resume(receive())]),
    );
    expect(sums).toEqual([11, 22]);
  });

  processTest("a condition's handler asks another process which restart to take", () => {
    const advisor = start({
      init: () => ({ state: 0 }),
      handleCall: (text, _from, state) => ({ reply: text === "?" ? ["skip"] : ["useValue", 0], state }),
    });
    function next() {
      const text = receive();
      return [Number(text) || raise(new RangeError(text))];
    }
    for (const text of ["1", "?", "none", "4"]) send(self(), text);
    const row = withHandler(
      () => [1, 2, 3, 4].flatMap(() => restartCase(next, { skip: () => [], useValue: (value) => [value] })),
      on(RangeError, ({ message }) => invokeRestart(...call(advisor, message))),
    );
    expect(row).toEqual([1, 0, 4]);
  });

  processTest("handlerCase takes a condition after a finally that receives", () => {
    const seen = [];
    for (const message of ["first", "second"]) send(self(), message);
    function body() {
      try {
        raise(new RangeError(receive()));
      } finally {
        seen.push(receive());
      }
    }
    handlerCase(
      body,
      on(RangeError, ({ message }) => seen.push(message)),
    );
    expect(seen).toEqual(["second", "first"]);
  });
});

describe("iterators", () => {
  processTest("a process blocks between the items of iterate and of solutions", () => {
    const squarer = start(squares);
    const squared = (items) => () => Array.from(items, (n) => call(squarer, n));
    const odd = iterate((emit) => [1, 3].forEach((n) => emit(n)));
    expect(inParallel(squared(odd), squared(solutions(() => 2 * between(1, 2))))).toEqual([
      [1, 9],
      [4, 16],
    ]);
  });

  test("an endless iterate is a choice, and is closed with the search", () => {
    let isClosed = false;
    const powers = iterate((emit) => {
      try {
        for (let n = 1; ; n *= 2) emit(n);
      } finally {
        isClosed = true;
      }
    });
    const found = findFirst(() => {
      const n = amb(powers);
      ensure(n > 100);
      return n;
    });
    expect([found, isClosed]).toEqual([128, true]);
  });

  test("emit works inside a search, a handler and a binding", () => {
    const unit = dynamic("m");
    const scale = effect("scale");
    const lengths = iterate((emit) =>
      unit.run("cm", () =>
        handle(
          () => findAll(() => emit(`${amb([1, 2]) * scale()} ${unit.get()}`)),
          on(scale, (resume) => resume(100)),
        ),
      ),
    );
    expect(Array.from(lengths, (length) => `${length}, not ${unit.get()}`)).toEqual(["100 cm, not m", "200 cm, not m"]);
  });

  test("a failure in the body of iterate leaves it, and fails the branch around it", () => {
    const onlyOdd = (n) => iterate((emit) => (ensure(n % 2 === 1), emit(n)));
    expect(findAll(() => [...onlyOdd(between(1, 3))])).toEqual([[1], [3]]);
  });
});
