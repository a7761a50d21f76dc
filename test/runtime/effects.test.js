"use cps";
import { dynamic, effect, handle, letCC, on, runAsync, wait } from "segno";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const ask = effect("ask");
const flip = effect("flip");
const allFlips = on(flip, (resume) => [...resume(true), ...resume(false)]);

// The runtime runs a clause in place when it resumes only in tail position. The second form hides that from it.
const forms = [
  ["in place", (answer) => on(ask, (resume, ...args) => resume(answer(...args)))],
  ["by a capture", (answer) => on(ask, (resume, ...args) => [resume][0](answer(...args)))],
];

test("a clause that only answers runs a conversion or a getter outside its handler", () => {
  const [where, get, put] = [dynamic("outside"), effect("get"), effect("put")];
  const probe = {
    valueOf: () => where.get(),
    get place() {
      return where.get();
    },
  };
  let [state, text] = [0, ""];
  const seen = handle(
    () => where.run("inside", () => [put(probe), get() === probe, ask(probe), ask(probe), where.get()]),
    on(get, (resume) => resume(state)),
    on(put, (resume, value) => {
      state = value;
      return resume();
    }),
    on(ask, (resume, value) => {
      text += value;
      return resume(value.place);
    }),
  );
  expect([seen, text]).toEqual([[undefined, true, "outside", "outside", "inside"], "outsideoutside"]);
});

test.each(forms)("handlers are deep (%s)", (_name, answering) => {
  expect(
    handle(
      () => ask("a") + ask("bc", "d"),
      answering((...words) => words.join("").length),
    ),
  ).toBe(4);
});

test.each(forms)("a clause runs outside its handler, bindings included (%s)", (_name, answering) => {
  const place = dynamic("outside");
  const inner = () =>
    handle(
      () => place.run("inside", () => [ask(), place.get()]),
      answering(() => [ask(), place.get()]),
    );
  expect(
    handle(
      inner,
      answering(() => "outer"),
    ),
  ).toEqual([["outer", "outside"], "inside"]);
});

test.each(forms)("a clause's exception is not the body's to catch (%s)", (_name, answering) => {
  const log = [];
  const body = () => {
    try {
      ask();
    } catch {
      log.push("caught");
    }
    log.push("went on");
  };
  expect(
    thrownBy(() =>
      handle(
        body,
        answering(() => null.field),
      ),
    ),
  ).toBeInstanceOf(TypeError);
  expect(log).toEqual([]);
});

test.each(forms)("a clause can itself be resumed twice (%s)", (_name, answering) => {
  const body = () => {
    let total = 0;
    [1, 10].forEach((n) => (total += ask(n)));
    return total;
  };
  expect(
    handle(
      () => [
        handle(
          body,
          answering((n) => (flip() ? n : 0)),
        ),
      ],
      allFlips,
    ),
  ).toEqual([11, 1, 10, 0]);
});

test.each(forms)("a clause can wait, or jump out (%s)", async (_name, answering) => {
  "use native";
  const waiting = () => {
    "use cps";
    const jumped = letCC((k) =>
      handle(
        () => ask(),
        answering(() => k("jumped")),
      ),
    );
    return [
      jumped,
      handle(
        () => ask(1) + ask(2),
        answering((n) => wait(Promise.resolve(n * 10))),
      ),
    ];
  };
  expect(await runAsync(waiting)).toEqual(["jumped", 30]);
});

test("a clause that does not resume gives the result of handle", () => {
  expect(
    handle(
      () => 1 + ask(false),
      on(ask, (resume, goOn) => (goOn ? resume(1) : "stopped")),
    ),
  ).toBe("stopped");
});

test("an effect passes handlers that do not take it, and their state rewinds with it", () => {
  const counting = () => {
    let count = 0;
    return [
      handle(
        () => [ask(), flip(), ask()],
        on(ask, (resume) => resume(++count)),
      ),
    ];
  };
  expect(handle(counting, allFlips)).toEqual([
    [1, true, 2],
    [1, false, 2],
  ]);
});

test("state outside a handler does not rewind when that handler resumes twice", () => {
  let count = 0;
  const flipping = () => handle(() => [[flip(), ask()]], allFlips);
  expect(
    handle(
      flipping,
      on(ask, (resume) => resume(++count)),
    ),
  ).toEqual([
    [true, 1],
    [false, 2],
  ]);
});

test("resume can be kept and called later from normal code", () => {
  const resume = handle(
    () => 2 * ask(),
    on(ask, (resume) => resume),
  );
  expect([1, 2].map((n) => resume(n))).toEqual([2, 4]);
});

test("an effect with no handler, or a handler past a native frame, is named", () => {
  function native(body) {
    "use native";
    return body();
  }
  expect(thrownBy(() => ask())).toMatchObject({
    code: "SEGNO_UNHANDLED_EFFECT",
    message: expect.stringContaining("on(ask"),
  });
  expect(thrownBy(() => handle(() => native(() => flip()), allFlips)).code).toBe("SEGNO_NATIVE_FRAME");
  expect(
    thrownBy(() =>
      handle(
        () => 1,
        on(Error, () => 1),
      ),
    ).code,
  ).toBe("SEGNO_BAD_ARGUMENT");
});

describe("a clause that calls nothing but resume", () => {
  test("takes its arguments as any function does", () => {
    const clause = on(ask, (resume, { base } = { base: 10 }, extra = 1) => {
      if (extra > 1) return resume(base * extra);
      return base > 0 ? resume(base + extra) : resume();
    });
    expect(handle(() => [ask(), ask({ base: 2 }, 3, 4), ask({ base: 0 })], clause)).toEqual([11, 6, undefined]);
  });

  test.each([
    ["returns", on(ask, (resume, goOn) => (goOn ? resume(1) : undefined))],
    [
      "returns from a loop",
      on(ask, (resume, goOn) => {
        for (const go of [goOn]) if (!go) return;
        return resume(1);
      }),
    ],
    [
      "falls off its end",
      on(ask, (resume, goOn) => {
        if (goOn) return resume(1);
      }),
    ],
  ])("does not resume where it %s", (_name, clause) => {
    expect([true, false].map((goOn) => handle(() => [ask(goOn)], clause))).toEqual([[1], undefined]);
  });

  test("resumes with the first of several values", () => {
    const clauses = [on(ask, (resume, list) => resume(...list)), on(ask, (resume) => resume(1, 2))];
    expect(clauses.map((clause) => handle(() => ask([1, 2]), clause))).toEqual([1, 1]);
  });

  test("runs outside its handler, and throws from there", () => {
    const place = dynamic("outside");
    const source = {
      get place() {
        return place.get();
      },
    };
    const body = () => {
      try {
        return place.run("inside", () => [ask(source), place.get(), ask(null)]);
      } catch {
        return "caught by the body";
      }
    };
    const seen = [];
    const clause = on(ask, (resume, from) => resume((seen[seen.length] = from.place)));
    expect(thrownBy(() => handle(body, clause))).toBeInstanceOf(TypeError);
    expect(seen).toEqual(["outside"]);
  });

  test("does not let a getter that it runs pass for compiled code", () => {
    const source = {
      get value() {
        return ask(source);
      },
    };
    const clause = on(ask, (resume, from) => resume(from.value));
    expect(thrownBy(() => handle(() => handle(() => ask(source), clause), clause)).code).toBe("SEGNO_NOT_COMPILED");
  });
});

describe("what a clause resumes", () => {
  const twice = on(ask, (resume) => {
    const attempt = (value) => {
      try {
        return resume(value);
      } catch (error) {
        return `clause caught ${error}`;
      }
    };
    return [attempt(1), attempt(2)];
  });

  test("throws to its own frames first, and then to the clause", () => {
    const inner = () => {
      throw ask();
    };
    const body = () => {
      try {
        inner();
      } catch (error) {
        if (error === 2) throw error;
        return `body caught ${error}`;
      }
    };
    expect(handle(body, twice)).toEqual(["body caught 1", "clause caught 2"]);
  });

  test("can be captured together with the clause", () => {
    const body = () => [[ask(), flip()].join()];
    expect(handle(() => [handle(body, twice).join(" ")], allFlips)).toEqual([
      "1,true 2,true",
      "1,true 2,false",
      "1,false 2,true",
      "1,false 2,false",
    ]);
  });

  test("can jump out through the clause's finally", () => {
    const log = [];
    const guarding = on(ask, (resume) => {
      try {
        return resume();
      } finally {
        log.push("finally");
      }
    });
    expect([letCC((k) => handle(() => (ask(), k("jumped")), guarding)), log]).toEqual(["jumped", ["finally"]]);
  });

  test("may itself resume, to any depth", () => {
    const suspend = (body) =>
      handle(
        body,
        on(ask, (resume) => resume),
      );
    let chain = () => 0;
    for (let i = 0; i < 50_000; i++) {
      const inner = chain;
      chain = suspend(() => (ask(), 1 + inner()));
    }
    expect(chain()).toBe(50_000);
  });
});
