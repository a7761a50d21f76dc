import { abort, cps, letCC, promptTag, reset, shift, unwindProtect } from "segno";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const run = (body) => body();
const native = (body) => body();

function both(a, b) {
  "use cps";
  return shift((k) => [...k(a), ...k(b)]);
}

describe("letCC", () => {
  test("gives the body's value, or what k is given", () => {
    "use cps";
    expect([letCC(() => 1), 1 + letCC((k) => 100 + k(2))]).toEqual([1, 3]);
  });

  test("jumps out through a native frame", () => {
    "use cps";
    expect(1 + letCC((k) => 100 + native(() => k(1)))).toBe(2);
  });

  test("called after its call has returned, runs the rest again and returns the result", () => {
    let again;
    const first = run(() => {
      "use cps";
      let total = 10;
      total += letCC((k) => ((again = k), 1));
      return total;
    });
    expect([first, again(2), again(3)]).toEqual([11, 12, 13]);
  });

  test("an old continuation called from compiled code replaces that code's remainder", () => {
    let again;
    run(() => {
      "use cps";
      return `old ${letCC((k) => (again = k))}`;
    });
    const result = run(() => {
      "use cps";
      return `new ${again("value")}`;
    });
    expect(result).toBe("old value");
  });

  test("with a tag, works only inside that reset", () => {
    const tag = promptTag("inner");
    const k = reset(() => {
      "use cps";
      return letCC((k) => k, tag);
    }, tag);
    expect(thrownBy(() => k(1)).code).toBe("SEGNO_NO_RESET");
  });
});

describe("shift and reset", () => {
  test("compose, and tags choose the reset", () => {
    "use cps";
    const outer = promptTag("outer");
    expect(reset(() => 1 + shift((k) => k(k(10))))).toBe(12);
    expect(reset(() => 1 + reset(() => 10 * shift((k) => k(1) + k(2), outer)), outer)).toBe(32);
    expect(reset(() => 1 + reset(() => 10 * shift(() => 5)))).toBe(6);
  });

  test("the body of shift is still inside the reset", () => {
    "use cps";
    expect(reset(() => `a${shift((k) => `b${shift((j) => j(k("c")) + j("d"))}`)}`)).toBe("bacbd");
  });

  test("k can be called from normal code, at any later time", () => {
    const k = reset(() => {
      "use cps";
      return 2 * shift((k) => k);
    });
    expect([1, 2, 3].map((n) => k(n))).toEqual([2, 4, 6]);
  });
});

describe("rewinding", () => {
  test("variables rewind whether or not a closure captures them; objects and outer variables do not", () => {
    let outer = 0;
    const results = reset(() => {
      "use cps";
      let plain = 0;
      let captured = 0;
      const add = (n) => (captured += n);
      const object = { n: 0 };
      const n = both(1, 10);
      plain += n;
      add(n);
      object.n += n;
      outer += n;
      return [[plain, captured, object.n]];
    });
    expect(results).toEqual([
      [1, 1, 1],
      [10, 10, 11],
    ]);
    expect(outer).toBe(11);
  });

  test("a compiled variable outside the reset is shared", () => {
    "use cps";
    let runs = 0;
    reset(() => (both(1, 2), runs++, []));
    expect(runs).toBe(2);
  });

  test("the first resumption changes nothing, and later ones start where it did", () => {
    let set;
    const k = reset(() => {
      "use cps";
      let value = "at the capture";
      set = (next) => (value = next);
      shift((k) => k);
      const seen = value;
      value = "afterwards";
      return seen;
    });
    set("before the first");
    expect(k()).toBe("before the first");
    set("before the second");
    expect(k()).toBe("before the first");
  });

  const pause = () => {
    "use cps";
    return shift((k) => k);
  };

  test.each([
    [
      "a plain variable",
      cps(() => {
        const n = pause();
        pause();
        return n;
      }),
    ],
    [
      "a constant that a closure sees early",
      cps(() => {
        const read = () => n;
        const n = pause();
        pause();
        return read();
      }),
    ],
    [
      "a variable that a closure assigns",
      cps(() => {
        let n = 0;
        [1].forEach(() => (n += pause()));
        pause();
        return n;
      }),
    ],
  ])("branches that are kept for later each keep %s", (_name, body) => {
    const k = reset(body);
    const branches = [k(1), k(2), k(3)];
    expect([1, 0, 2, 1].map((i) => branches[i]())).toEqual([2, 1, 3, 2]);
  });

  test("so do those that an outer continuation made", () => {
    "use cps";
    const inner = promptTag();
    const body = () => {
      let n = 0;
      [1].forEach(() => (n += both(1, 2)));
      shift((k) => k, inner);
      return n;
    };
    expect(reset(() => [reset(body, inner)]).map((k) => k())).toEqual([1, 2]);
  });

  test("half-built arrays, objects and argument lists rewind", () => {
    "use cps";
    const list = (...items) => items.join("");
    expect(reset(() => [[0, ...[1], both(2, 3), 4]])).toEqual([
      [0, 1, 2, 4],
      [0, 1, 3, 4],
    ]);
    expect(reset(() => [{ a: 1, [both("b", "c")]: 2 }])).toEqual([
      { a: 1, b: 2 },
      { a: 1, c: 2 },
    ]);
    expect(reset(() => [list(...["a"], both("b", "c"), both("d", "e"))])).toEqual(["abd", "abe", "acd", "ace"]);
  });

  function* oneTwo() {
    yield 1;
    yield 2;
  }

  test.each([
    ["an array", () => [1, 2]],
    ["a string", () => "12"],
    ["a Set", () => new Set([1, 2])],
    [
      "a Map's keys",
      () =>
        new Map([
          [1, 0],
          [2, 0],
        ]).keys(),
    ],
    ["a typed array", () => Uint8Array.of(1, 2)],
    ["a generator", oneTwo],
  ])("a loop over %s re-enters at the right place", (_name, items) => {
    "use cps";
    const texts = reset(() => {
      let text = "";
      for (const item of items()) text += item + both("a", "b");
      return [text];
    });
    expect(texts).toEqual(["1a2a", "1a2b", "1b2a", "1b2b"]);
  });

  test("a for…in re-enters at the right place", () => {
    "use cps";
    const texts = reset(() => {
      let text = "";
      for (const key in { x: 0, y: 0 }) text += key + both(1, 2);
      return [text];
    });
    expect(texts).toEqual(["x1y1", "x1y2", "x2y1", "x2y2"]);
  });

  test("an iterator that was closed and is needed again is an error", () => {
    const loop = () => {
      "use cps";
      for (const item of oneTwo()) if (both(true, false)) return [item];
      return [];
    };
    expect(thrownBy(() => reset(loop)).code).toBe("SEGNO_ITERATOR_CLOSED");
  });
});

describe("finally", () => {
  function guarded(log, name, body) {
    "use cps";
    try {
      return body();
    } catch {
      log.push(`${name} caught`);
    } finally {
      log.push(name);
    }
  }

  test("suspending runs none, and each run that leaves runs it again", () => {
    const log = [];
    const k = reset(() => {
      "use cps";
      return guarded(log, "left", () => shift((k) => k));
    });
    expect(log).toEqual([]);
    k();
    k();
    expect(log).toEqual(["left", "left"]);
  });

  test("a jump runs those that it leaves, innermost first, and no catch", () => {
    "use cps";
    const log = [];
    guarded(log, "kept", () =>
      log.push(letCC((k) => guarded(log, "outer", () => guarded(log, "inner", () => k("landed"))))),
    );
    reset(() => guarded(log, "aborted", () => abort(0)));
    expect(log).toEqual(["inner", "outer", "landed", "kept", "aborted"]);
  });

  test("a jump back inside the same try does not run it", () => {
    const log = [];
    run(() => {
      "use cps";
      guarded(log, "left", () => {
        const [k, n] = letCC((k) => [k, 0]);
        log.push(n);
        if (n < 2) k([k, n + 1]);
      });
    });
    expect(log).toEqual([0, 1, 2, "left"]);
  });

  test("one that suspends lets the jump go on afterwards, each time", () => {
    "use cps";
    const tag = promptTag();
    const results = reset(() => {
      let cleaned;
      const value = reset(
        () =>
          unwindProtect(
            () => abort("jumped", tag),
            () => (cleaned = both(1, 2)),
          ),
        tag,
      );
      return [`${value} ${cleaned}`];
    });
    expect(results).toEqual(["jumped 1", "jumped 2"]);
  });

  test("a jump runs a native finally, and closes an iterator", () => {
    const log = [];
    function* items() {
      try {
        yield 1;
      } finally {
        log.push("closed");
      }
    }
    function protect(body) {
      try {
        body();
      } finally {
        log.push("native");
      }
    }
    run(() => {
      "use cps";
      letCC((k) => {
        for (const item of items()) protect(() => k(item));
      });
    });
    expect(log).toEqual(["native", "closed"]);
  });

  test("an error in cleanup replaces the outcome", () => {
    const fail = (message) => () => {
      throw new Error(message);
    };
    expect(
      unwindProtect(
        () => "kept",
        () => "ignored",
      ),
    ).toBe("kept");
    expect(thrownBy(() => unwindProtect(fail("body"), fail("cleanup"))).message).toBe("cleanup");
  });
});
