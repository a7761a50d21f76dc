// The run queue. Tasks take turns in the order in which they became ready, always on an empty stack, so no dynamic
// binding reaches them from the code that woke them.
//
// Work begins in a promise job, which keeps latency low. The time budget belongs to the turn of the event loop rather
// than to that job, so processes that talk through promises cannot starve the loop either.
import { nextTurn } from "../../shared/turns.js";

export interface Task {
  nextReady: Task | null;
  /** Runs until the task has to wait. It must not throw. */
  step(): void;
}

/** How long tasks may run, in milliseconds, before timers and I/O get a turn. */
const SLICE = 2;
/** The time is read after 1, 2, 4… steps and then after every so many, so it is cheap when steps are. */
const MOST_STEPS_UNTIMED = 32;
/** How many steps in a row a task may take to work off a backlog. */
const LONGEST_STREAK = 64;

// Taken at load: slices are real time, whatever a test does to the clock.
const { performance } = globalThis;
const resolved = Promise.resolve();

let first: Task | null = null;
let last: Task | null = null;
let state: "idle" | "due" | "running" = "idle";

let isTurnOpen = false;
let sliceEnd = 0;
let stride = 1;
let stepsUntimed = 0;

let streakHolder: Task | null = null;
let streakLeft = 0;

/** Puts `task` at the back of the queue. */
export function schedule(task: Task): void {
  if (last === null) first = task;
  else last.nextReady = task;
  last = task;
  if (state === "running") return;
  // A timer or I/O woke this task, and it should not wait for a streak to end.
  streakLeft = 0;
  if (state === "due") return;
  state = "due";
  void resolved.then(runSlice);
}

/**
 * Schedules the task that has just run and has `backlog` more things to do. It may do those now, up to a limit, so one
 * consumer keeps up with many producers. What arrives meanwhile waits for its next round.
 */
export function scheduleAgain(task: Task, backlog: number): void {
  if (streakHolder !== task) {
    streakHolder = task;
    // One message that is waiting may be the one that the task sent itself.
    streakLeft = Math.min(backlog - 1, LONGEST_STREAK);
  }
  if (streakLeft-- > 0) {
    scheduleFirst(task);
  } else {
    streakHolder = null;
    schedule(task);
  }
}

/** Lets the task that has just run go on before any other. */
export function scheduleFirst(task: Task): void {
  task.nextReady = first;
  first = task;
  last ??= task;
}

function openTurn(): void {
  isTurnOpen = true;
  sliceEnd = performance.now() + SLICE;
  stride = 1;
  stepsUntimed = 0;
  nextTurn(closeTurn);
}

function closeTurn(): void {
  isTurnOpen = false;
  if (first !== null) runSlice();
}

function hasTimeLeft(): boolean {
  if (stepsUntimed < stride) return true;
  if (performance.now() >= sliceEnd) return false;
  stepsUntimed = 0;
  stride = Math.min(stride * 2, MOST_STEPS_UNTIMED);
  return true;
}

function runSlice(): void {
  if (!isTurnOpen) openTurn();
  state = "running";
  try {
    for (let task = first; task !== null && hasTimeLeft(); task = first) {
      first = task.nextReady;
      if (first === null) last = null;
      else task.nextReady = null;
      if (task !== streakHolder) streakHolder = null;
      stepsUntimed++;
      task.step();
    }
  } finally {
    // What is left is `closeTurn`'s to run.
    state = first === null ? "idle" : "due";
    if (first === null) streakHolder = null;
  }
}
