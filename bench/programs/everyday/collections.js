"use cps";
// A search index over articles: for-of over Maps, Sets and entries.
const WEIGHTS = { title: 5, tags: 3, body: 1 };

function buildIndex(articles) {
  const index = new Map();
  for (const [id, article] of articles.entries()) {
    for (const [field, words] of Object.entries(article)) {
      for (const word of new Set(words)) {
        let postings = index.get(word);
        if (!postings) index.set(word, (postings = new Map()));
        postings.set(id, (postings.get(id) ?? 0) + WEIGHTS[field]);
      }
    }
  }
  return index;
}

function intersect(a, b) {
  const both = new Set();
  for (const item of a) if (b.has(item)) both.add(item);
  return both;
}

function search(index, words) {
  const scores = new Map();
  let matches;
  for (const word of words) {
    const postings = index.get(word) ?? new Map();
    for (const [id, weight] of postings) scores.set(id, (scores.get(id) ?? 0) + weight);
    matches = matches ? intersect(matches, postings) : new Set(postings.keys());
  }
  let total = 0;
  for (const score of scores.values()) total += score;
  for (const id of matches) total += id * scores.get(id);
  return total;
}

const wordsFor = (seed, length) => Array.from({ length }, (_, i) => `word${(seed * (i + 3) + i * i) % 101}`);

export function main(size) {
  const articles = Array.from({ length: 200 }, (_, i) => ({
    title: wordsFor(i, 4),
    tags: wordsFor(i * 3, 2),
    body: wordsFor(i * 7, 25),
  }));
  const queries = Array.from({ length: 50 }, (_, i) => wordsFor(i, 3));
  let checksum = 0;
  for (let round = 0; round < size; round++) {
    const index = buildIndex(articles);
    for (const query of queries) checksum += search(index, query);
  }
  return checksum;
}
