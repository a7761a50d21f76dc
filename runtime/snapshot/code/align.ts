// Finds an item of one list in an edited version of that list. It gives an answer only where there is no other.

/** Items with the same `label` are alike: calls of one callee, say. Those with the same `hash` too are the same text. */
export interface Item {
  readonly label: string;
  readonly hash: string;
  /** For an item that has twins, the conditions under which it runs. */
  readonly conditions?: string;
}

const keyOf = ({ label, hash }: Item): string => `${label} ${hash}`;

function tally(items: readonly Item[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return counts;
}

/** The index in `after` of `before[index]`. `isName` says that its label was chosen to tell it from all others. */
export function align(
  before: readonly Item[],
  index: number,
  after: readonly Item[],
  isName: boolean,
): number | undefined {
  const wanted = before[index]!;
  const isAlike = (item: Item): boolean => item.label === wanted.label;
  if (isName && before.filter(isAlike).length === 1 && after.filter(isAlike).length === 1)
    return after.findIndex(isAlike);

  // An anchor stands once in each list. Anything else is sought between the same anchors as before.
  const [then, now] = [tally(before), tally(after)];
  const isAnchor = (item: Item): boolean => then.get(keyOf(item)) === 1 && now.get(keyOf(item)) === 1;
  const moved = (at: number): number => after.findIndex((item) => keyOf(item) === keyOf(before[at]!));
  if (isAnchor(wanted)) {
    // An edit of several like items can give one the text that another had: 1, 2 becomes 0, 1.
    const [alikeThen, alikeNow] = [before.filter(isAlike), after.filter(isAlike)];
    const inItsPlace = alikeThen.length === alikeNow.length ? alikeNow[alikeThen.indexOf(wanted)]! : wanted;
    return then.has(keyOf(inItsPlace)) ? moved(index) : undefined;
  }
  const low = before.findLastIndex((item, i) => i < index && isAnchor(item));
  const high = before.findIndex((item, i) => i > index && isAnchor(item));
  const between = (items: readonly Item[], from: number, to: number, test: (item: Item) => boolean): number[] =>
    items.flatMap((item, i) => (i > from && (to < 0 || i < to) && test(item) ? [i] : []));
  const inBefore = (test: (item: Item) => boolean): number[] => between(before, low, high, test);
  const inAfter = (test: (item: Item) => boolean): number[] =>
    between(after, low < 0 ? -1 : moved(low), high < 0 ? -1 : moved(high), test);

  const isSame = (item: Item): boolean =>
    keyOf(item) === keyOf(wanted) && (!item.conditions || !wanted.conditions || item.conditions === wanted.conditions);
  const [twinsThen, twinsNow] = [inBefore(isSame), inAfter(isSame)];
  if (twinsThen.length === twinsNow.length) return twinsNow[twinsThen.indexOf(index)];
  if (now.has(keyOf(wanted))) return undefined;

  // Its text was edited, if exactly one of its kind went and exactly one came.
  const gone = inBefore((item) => isAlike(item) && !now.has(keyOf(item)));
  const come = inAfter((item) => isAlike(item) && !then.has(keyOf(item)));
  return gone.length === 1 && come.length === 1 ? come[0] : undefined;
}
