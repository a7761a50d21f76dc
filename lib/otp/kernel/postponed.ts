// Nearly every call is answered before the scheduler pauses, and until then it needs neither a timer nor a watch on its
// server. So such work is only noted. What is still wanted is done at the pause, or sooner if a process exits.

export interface Postponable {
  /** Its place in the list, or -1. */
  slot: number;
  commit(): void;
}

/** Oldest first. One that is withdrawn leaves a gap. */
const list: (Postponable | null)[] = [];
let length = 0;
let isCommitDue = false;

export function postpone(work: Postponable): void {
  list[(work.slot = length++)] = work;
  if (isCommitDue) return;
  isCommitDue = true;
  // A promise job runs as soon as the scheduler, or any other caller, has returned.
  void Promise.resolve().then(commitAtPause);
}

export function withdraw(work: Postponable): void {
  if (work.slot < 0) return;
  list[work.slot] = null;
  if (work.slot === length - 1) length--;
  work.slot = -1;
}

function commitAtPause(): void {
  isCommitDue = false;
  commitPostponed();
}

export function commitPostponed(): void {
  for (let i = 0; i < length; i++) {
    const work = list[i];
    if (!work) continue;
    list[i] = null;
    work.slot = -1;
    work.commit();
  }
  length = 0;
}
