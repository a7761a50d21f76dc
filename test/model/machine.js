// The model's stack and variables. It shares no code with the compiler or the runtime, and prefers plain to fast: the
// stack is an immutable list, and a checkpoint is a copy of every variable.

/** Thrown where the manual promises nothing, so that the program is not judged. */
export class Unspecified extends Error {}

export const push = (stack, frame) => ({ ...frame, rest: stack });
export const pushNext = (stack, next) => push(stack, { next });

export function* framesOf(stack) {
  for (; stack !== null; stack = stack.rest) yield stack;
}

export const find = (stack, test) => [...framesOf(stack)].find(test);

/** Gives `value` to the top frame. Like every step, it returns a function for the step after it. */
export const give = (stack, value) => () => (stack.next ? stack.next(value, stack.rest) : give(stack.rest, value));

/** Pops frames for a `throw`, `return`, `break`, `continue` or `jump`, until one of them takes it. */
export const leave = (stack, exit) => () => {
  if (exit.type === "jump" && exit.stopsAt(stack)) return exit.land(stack);
  if (exit.staysIn?.(stack)) return leave(stack.rest, exit);
  return stack.onExit?.(exit, stack.rest) ?? leave(stack.rest, exit);
};

export const raise = (stack, value) => leave(stack, { type: "throw", value });

/** The variables that were declared under one delimiter. `own` are those of the branch that is running. */
export class Region {
  own = [];
  all = [];
  inner = [];

  constructor(outer) {
    outer?.inner.push(this);
  }
}

export const regionOf = (stack) => find(stack, (frame) => frame.region).region;

export function variable(region, value) {
  const made = { region, value };
  region.own = [...region.own, made];
  region.all.push(made);
  return made;
}

export const DEAD_ZONE = Symbol("dead zone");
const UNKNOWN = Symbol("unknown");

function follow(place) {
  if (place.value === UNKNOWN) throw new Unspecified("A variable of a branch that was left after an outer re-entry");
  return place.value?.movedTo ? follow(place.value.movedTo) : place;
}

export const read = (place) => follow(place).value;

export function write(place, value) {
  const target = follow(place);
  if (!target.region.own.includes(target)) throw new Unspecified("A write to a variable of another branch");
  target.value = value;
}

/** A new variable of this branch takes the place of the old. Closures that have the old one follow it. */
function renew(place) {
  const renewed = Object.assign(variable(place.region, read(place)), { isShared: true });
  write(place, { movedTo: renewed });
  return renewed;
}

/** The variable that a closure gets. Only one that is declared and that an earlier closure has is the same one. */
export function share(place) {
  const present = follow(place);
  return present.isShared && present.value !== DEAD_ZONE ? present : renew(present);
}

export const initialize = (place, value) => write(follow(place).isShared ? renew(follow(place)) : place, value);

const withInner = (region) => [region, ...region.inner.flatMap(withInner)];

export function checkpoint(regions) {
  const copyOf = (region) => {
    const isOutermost = !regions.some((other) => other !== region && withInner(other).includes(region));
    const places = isOutermost ? region.own : region.all;
    const { own, inner, waiting } = region;
    return { region, isOutermost, own, inner: [...inner], waiting, values: places.map((one) => [one, one.value]) };
  };
  return [...new Set(regions.flatMap(withInner))].map(copyOf);
}

export function restore(copies) {
  const saved = new Set(copies.flatMap(({ values }) => values.map(([place]) => place)));
  for (const { region } of copies.filter(({ isOutermost }) => isOutermost)) {
    const places = [...region.own, ...region.inner.flatMap(withInner).flatMap(({ all }) => all)];
    for (const place of places) if (!saved.has(place) && place.wasReentered) place.value = UNKNOWN;
  }
  for (const { region, isOutermost, own, inner, waiting, values } of copies) {
    for (const [place, value] of values) {
      place.value = own.includes(place) || place.value === value ? value : UNKNOWN;
      place.wasReentered ||= !isOutermost;
    }
    Object.assign(region, { own, inner: [...inner] }, isOutermost ? {} : { waiting });
  }
}

/** The frames from the top of `stack` down to `root`, as a continuation. */
export function capture(stack, root) {
  const frames = [...framesOf(stack)];
  const above = frames.slice(0, frames.indexOf(root) + 1);
  const regions = above.flatMap((frame) => frame.region ?? []);
  return { frames: above, root, regions, start: variable(regionOf(stack), null) };
}

/** Makes a capture that leaves nothing running under its delimiter. */
export function suspend(stack, root) {
  pin(root.region);
  return (root.region.waiting = capture(stack, root));
}

/** Another branch is about to run, so the one that waits keeps its variables. */
function pin(region) {
  const { waiting } = region;
  region.waiting = undefined;
  if (waiting) rewind(waiting);
}

/** The first resumption notes the variables, and each later one puts them back. */
function rewind(k) {
  if (k.start.value === UNKNOWN) throw new Unspecified("A continuation of a branch that was left after a re-entry");
  if (k.start.value?.copies) return restore(k.start.value.copies);
  k.start.value = {};
  k.start.value.copies = checkpoint(k.regions);
}

/** The stack on which `k` goes on, over `under`. */
export function reinstate(k, under) {
  const { region } = k.root;
  if (region.waiting === k) region.waiting = undefined;
  pin(region);
  rewind(k);
  return k.frames.reduceRight(push, under);
}

/** `reinstate` for a call that returns. A branch that calls another of its own delimiter gets its variables back. */
export function compose(k, stack) {
  const { region } = k.root;
  if (region.waiting === k || !find(stack, (frame) => frame.region === region)) return reinstate(k, stack);
  const copies = checkpoint([region]);
  const onExit = () => (pin(region), restore(copies));
  return reinstate(k, push(stack, { id: {}, onExit, next: (value, rest) => (onExit(), give(rest, value)) }));
}
