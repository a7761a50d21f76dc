"use cps";
// A league table: sorting with comparators, and a binary search.
const ascending = (keyOf) => (a, b) => {
  const left = keyOf(a);
  const right = keyOf(b);
  return left < right ? -1 : left > right ? 1 : 0;
};
const descending = (keyOf) => (a, b) => ascending(keyOf)(b, a);
const thenBy = (first, second) => (a, b) => first(a, b) || second(a, b);

const byTeamAndScore = thenBy(
  ascending((player) => player.team),
  descending((player) => player.score),
);

function lowerBound(sorted, target, compare) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (compare(sorted[middle], target) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function main(size) {
  let checksum = 0;
  for (let season = 0; season < size; season++) {
    const players = Array.from({ length: 1000 }, (_, id) => ({
      id,
      team: `team ${(id * 31 + season) % 20}`,
      score: (id * id * 7 + season * 131) % 997,
      age: 18 + ((id * 13) % 20),
    }));
    const ranking = [...players].sort((a, b) => b.score - a.score || a.age - b.age);
    const table = players.toSorted(byTeamAndScore);
    const ages = players.map((player) => player.age).sort((a, b) => a - b);
    for (const player of ranking.slice(0, 100)) checksum += player.id + lowerBound(table, player, byTeamAndScore);
    checksum += ages[ages.length / 2];
  }
  return checksum;
}
