// Finds the scope that has a handler or a binding. A long search leaves shortcuts behind, so it is not made twice.
//
// A shortcut stays right because a scope's chain never gains a link, and a resumption makes new scopes. Only an entry
// can get another parent, so no shortcut passes one.
import type { Scope, Shortcut } from "./state.js";

/** A search that passes fewer scopes than this is as quick as making a shortcut. */
const LONG = 4;

/** A program can make keys without end, so a scope with this many shortcuts starts afresh. */
const MOST_SHORTCUTS = 8;

/** The innermost scope from `start` on that `ends` the search for `key`. That must hold for every entry. */
export function search(start: Scope, key: unknown, ends: (scope: Scope, key: unknown) => boolean): Scope {
  let [scope, passed] = [start, 0];
  for (; !ends(scope, key); passed++) scope = shortcutAt(scope, key) ?? scope.parent;
  if (passed >= LONG) leaveShortcuts(start, key, scope, passed);
  return scope;
}

export function shortcutAt({ shortcuts }: Scope, key: unknown): Scope | undefined {
  for (let one = shortcuts; one !== null; one = one.rest) if (one.key === key) return one.to;
  return undefined;
}

/** One in each of the scopes 0, 1, 3, 7… steps out, so that a search from a scope near this one is short too. */
function leaveShortcuts(start: Scope, key: unknown, to: Scope, passed: number): void {
  for (let scope = start, i = 0; i < passed; i++) {
    const known = shortcutAt(scope, key);
    if (known === undefined && (i & (i + 1)) === 0) {
      const rest: Shortcut | null = (scope.shortcuts?.count ?? 0) < MOST_SHORTCUTS ? scope.shortcuts : null;
      scope.shortcuts = { key, to, rest, count: (rest?.count ?? 0) + 1 };
    }
    scope = known ?? scope.parent;
  }
}
