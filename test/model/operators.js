// The control operators, as the manual states them, and a run of one program under them.
import { apply, evaluate, Procedure } from "./interpreter.js";
import { capture, compose, find, framesOf, give, leave, push, raise, read, Region } from "./machine.js";
import { regionOf, reinstate, suspend, pushNext, variable, write } from "./machine.js";

const operator = (call) => new Procedure(call);
const delimit = (stack, frame) => push(stack, { id: {}, region: new Region(regionOf(stack)), ...frame });
const refuse = (stack, code) => raise(stack, { code });

/** A jump that makes the frame with this id return. With `failures` it is a cancellation, which throws the last. */
const exitFrom = (id, value, failures) => ({
  type: "jump",
  id,
  failures,
  stopsAt: (frame) => frame.id === id,
  land(frame) {
    return this.failures?.length ? raise(frame.rest, this.failures.at(-1)) : give(frame.rest, value);
  },
});

/** Leaves the frames that `k` is not inside, and goes on there. */
function jumpTo(k, value, stack) {
  const isFloor = (frame) => frame.id === k.root.id;
  if (!find(stack, isFloor)) return refuse(stack, "SEGNO_NO_RESET");
  const staysIn = (frame) => frame.id !== undefined && k.frames.some(({ id }) => id === frame.id);
  const land = (floor) => give(reinstate(k, floor.rest), value);
  return leave(stack, { type: "jump", stopsAt: isFloor, staysIn, land });
}

const withPrompt = (stack, tag, next) => {
  const prompt = find(stack, (frame) => frame.tag === (tag ?? "default"));
  return prompt ? next(prompt) : refuse(stack, "SEGNO_NO_RESET");
};

/** Whether nothing but the function itself can call its first parameter. The programs keep one only by assigning it. */
const keepsToItself = ({ source }) => !source.includes(`= ${/^\((\w*)/.exec(source)[1]},`);

/** The stack of a clause that alone can resume `k`. If the clause is left before it has, the body is left too. */
function guarding(k, fate, stack, takes) {
  const onExit = (exit, rest) => {
    if (read(fate) !== "waiting" || !takes(exit)) return undefined;
    write(fate, "resumed");
    return leave(compose(k, rest), exit.type === "throw" ? exitFrom(k.root.id, undefined, [exit.value]) : exit);
  };
  return push(stack, { id: {}, onExit, held: () => (read(fate) === "waiting" ? k.frames : []) });
}

const hasFinally = (k) => k.frames.some((frame) => frame.id && frame.onExit);

function perform(effect, args, stack) {
  const handler = find(stack, (frame) => frame.clauses?.some(({ key }) => key === effect));
  if (!handler) return refuse(stack, "SEGNO_UNHANDLED_EFFECT");
  const { clause } = handler.clauses.find(({ key }) => key === effect);
  const fate = variable(regionOf(handler.rest), "waiting");
  const k = suspend(stack, handler);
  const resuming = (next) =>
    operator(([value], rest) => {
      if (read(fate) === "cancelled") return refuse(rest, "SEGNO_CANCELLED");
      write(fate, "resumed");
      return next(compose(k, rest), value);
    });
  const cancel = operator((_, rest) => {
    const isWaiting = read(fate) === "waiting";
    write(fate, "cancelled");
    return isWaiting && hasFinally(k) ? leave(compose(k, rest), exitFrom(handler.id, undefined, [])) : give(rest);
  });
  const resume = Object.assign(resuming(give), { throw: resuming(raise), cancel });
  const isGuarded = keepsToItself(clause) && hasFinally(k);
  return apply(clause, [resume, ...args], isGuarded ? guarding(k, fate, handler.rest, () => true) : handler.rest);
}

function shift([body, tag], stack) {
  return withPrompt(stack, tag, (prompt) => {
    const inside = delimit(prompt.rest, { id: prompt.id, tag: prompt.tag });
    const fate = variable(regionOf(inside), "waiting");
    const k = suspend(stack, prompt);
    const resume = operator(([value], rest) => (write(fate, "resumed"), give(compose(k, rest), value)));
    const isGuarded = keepsToItself(body) && hasFinally(k);
    return apply(body, [resume], isGuarded ? guarding(k, fate, inside, (exit) => exit.failures) : inside);
  });
}

function letCC([body, tag], stack) {
  return withPrompt(stack, tag, (prompt) => {
    const k = capture(stack, prompt);
    const returning = pushNext(stack, (value, rest) => (reinstate(k, null), give(rest, value)));
    return apply(body, [operator(([value], rest) => jumpTo(k, value, rest))], returning);
  });
}

function dynamic(initial) {
  const self = {};
  const bindingIn = (stack) => find(stack, (frame) => frame.binds === self)?.place;
  return Object.assign(self, {
    run: operator(([value, body], stack) =>
      apply(body, [], push(stack, { binds: self, place: variable(regionOf(stack), value) })),
    ),
    get: operator((_, stack) => give(stack, bindingIn(stack) ? read(bindingIn(stack)) : initial)),
    set: operator(([value], stack) =>
      bindingIn(stack) ? give(stack, write(bindingIn(stack), value)) : refuse(stack, "SEGNO_UNBOUND"),
    ),
  });
}

function effect() {
  const self = operator((args, stack) => perform(self, args, stack));
  return self;
}

/** Depth-first search, on the operators above. */
const FIND_ALL = `(body) => {
  const tag = {};
  let newest = null;
  let answers = [];
  const choose = (list) => {
    const older = newest;
    const point = letCC((k) => ({ k: k, index: 0 }), tag);
    newest = point.index + 1 < list.length ? point : older;
    return list[point.index];
  };
  const back = () => (newest ? newest.k({ k: newest.k, index: newest.index + 1 }) : abort(0, tag));
  const found = (answer) => ((answers = answers.concat([answer])), back());
  reset(() => search.run({ choose: choose, back: back }, () => found(body())), tag);
  return answers;
}`;

/** The running `finally` that began first, in the stack or in a body that one of its clauses holds. */
function outermostCleanup(frames) {
  for (const frame of frames.toReversed()) {
    const found = frame.cleanup ?? (frame.held && outermostCleanup(frame.held()));
    if (found) return found;
  }
  return undefined;
}

/** Runs `source`, a function, as a task that is aborted at its wait number `abortAt`. Gives `{ value }` or `{ error }`. */
export function runInModel(source, tools, abortAt) {
  const task = { id: {}, rest: null };
  let waits = 0;
  const deferred = { jump: exitFrom(task.id, "aborted", []), hasBegun: false };

  function pause([value], stack) {
    if (++waits < abortAt || deferred.hasBegun) return give(stack, value);
    const cleanup = outermostCleanup([...framesOf(stack)]);
    if (cleanup !== undefined) return ((cleanup.deferred = deferred), give(stack, value));
    deferred.hasBegun = true;
    return leave(stack, deferred.jump);
  }

  const search = dynamic(null);
  const inSearch = (name) =>
    operator((args, stack) =>
      search.get.call(
        [],
        pushNext(stack, (found, rest) => (found ? apply(found[name], args, rest) : refuse(rest, "SEGNO_NO_SEARCH"))),
      ),
    );
  const globals = {
    ...tools,
    search,
    root: "top",
    effects: [effect(), effect()],
    bindings: [dynamic(0), dynamic(0)],
    pause: operator(pause),
    store: operator(([value], stack) => letCC([operator((_, rest) => give(rest, value)), "top"], stack)),
    letCC: operator(letCC),
    shift: operator(shift),
    reset: operator(([body, tag], stack) => apply(body, [], delimit(stack, { tag: tag ?? "default" }))),
    abort: operator(([value, tag], stack) => withPrompt(stack, tag, ({ id }) => leave(stack, exitFrom(id, value)))),
    handle: operator(([body, ...clauses], stack) => apply(body, [], delimit(stack, { clauses }))),
    on: (key, clause) => ({ key, clause }),
    findAll: operator((args, stack) =>
      evaluate(
        FIND_ALL,
        globals,
        pushNext(stack, (fn, rest) => apply(fn, args, rest)),
      ),
    ),
    amb: inSearch("choose"),
    fail: inSearch("back"),
  };

  const bottom = { rest: null, next: (value) => ({ value }), onExit: ({ value }) => ({ error: value }) };
  const top = delimit(push(bottom, { id: task.id, region: new Region() }), { tag: "top" });
  let step = evaluate(
    source,
    globals,
    pushNext(top, (main, rest) => apply(main, [], rest)),
  );
  while (typeof step === "function") step = step();
  return waits >= abortAt && "value" in step ? { error: "aborted" } : step;
}
