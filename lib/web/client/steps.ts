// Keeps the browser's history in line with the conversation's: one entry for each step.
import { announce, boot, hearCommands, notify, OFFLINE } from "./wire.js";

interface Entry {
  readonly conversation: string;
  readonly step: number;
  /** How many entries of this conversation lie before it. */
  readonly depth: number;
}

function entryHere(): Entry | undefined {
  const entry = history.state as Entry | null;
  return entry?.conversation === boot.id ? entry : undefined;
}

const url = (): string => location.pathname + boot.query + location.hash;

/** The step that the server is at. */
let step = boot.step;
let depth = entryHere()?.depth ?? 0;
let hasEnded = boot.ended;
/** Whether the browser is moving because the server has. */
let isFollowing = false;
let moves = Promise.resolve();
let movesUnderWay = 0;

const relabel = (): void => history.replaceState({ conversation: boot.id, step, depth } satisfies Entry, "", url());

function follow(to: number): void {
  const from = step;
  step = to;
  if (isFollowing) return;
  if (to > from) {
    for (let at = Math.max(from + 1, to - 20); at <= to; at++)
      history.pushState({ conversation: boot.id, step: at, depth: ++depth } satisfies Entry, "", url());
  } else if (to < from && from - to <= depth) {
    isFollowing = true;
    history.go(to - from);
  } else relabel();
}

async function ask(wanted: number): Promise<void> {
  try {
    const response = await fetch(`?segno=${boot.id}&go=${wanted}`, {
      method: "POST",
      headers: { "Datastar-Request": "true" },
    });
    // The page comes on the stream, which may be waiting to try again.
    announce("segno-reached", {});
    if (!response.ok) return announce("error", { status: String(response.status), message: await response.text() });
    const from = step;
    ({ step } = (await response.json()) as { step: number });
    notify(step === wanted ? "" : `You cannot go ${wanted < from ? "back past" : "forward from"} this point.`);
  } catch {
    notify(OFFLINE);
  }
}

/** If the server stays where it is, this entry comes to stand for that step. So Back still leaves the site in the end. */
function move(wanted: number): void {
  movesUnderWay++;
  moves = moves.then(() => ask(wanted)).then(() => void (--movesUnderWay === 0 && relabel()));
}

addEventListener("popstate", () => {
  const entry = entryHere();
  // A link within the page has made an entry.
  if (history.state === null) return void (depth++, relabel());
  if (entry === undefined) return location.reload();
  depth = entry.depth;
  if (isFollowing) {
    isFollowing = false;
    relabel();
  } else if (!hasEnded && (entry.step !== step || movesUnderWay > 0)) move(entry.step);
});

hearCommands((command) => {
  hasEnded ||= command.ended === true;
  if (command.step !== undefined && movesUnderWay === 0) follow(command.step);
});

// Back may have come from another site, to an entry that is not the last.
const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
const wanted = navigation?.type === "back_forward" ? entryHere()?.step : undefined;
if (wanted !== undefined && wanted !== step) move(wanted);
else relabel();
