"use cps";
// A tokenizer for a small query language: scanning a string one character at a time.
const KEYWORDS = new Set(["select", "from", "where", "and", "or", "limit"]);

const isDigit = (char) => char >= "0" && char <= "9";
const isLetter = (char) => (char >= "a" && char <= "z") || (char >= "A" && char <= "Z") || char === "_";

function tokenize(text) {
  const tokens = [];
  let position = 0;

  function readWhile(test) {
    const start = position;
    while (position < text.length && test(text.charAt(position))) position++;
    return text.slice(start, position);
  }

  while (position < text.length) {
    const char = text[position];
    if (" \n\t".includes(char)) {
      position++;
    } else if (text.startsWith("--", position)) {
      position = text.indexOf("\n", position);
    } else if (isDigit(char)) {
      tokens.push({ type: "number", value: Number(readWhile(isDigit)) });
    } else if (isLetter(char)) {
      const word = readWhile((next) => isLetter(next) || isDigit(next));
      tokens.push({ type: KEYWORDS.has(word.toLowerCase()) ? "keyword" : "name", value: word });
    } else if (char === "'") {
      position++;
      tokens.push({ type: "string", value: readWhile((next) => next !== "'") });
      position++;
    } else {
      tokens.push({ type: "symbol", value: char });
      position++;
    }
  }
  return tokens;
}

function hash(text) {
  let result = 0;
  for (let i = 0; i < text.length; i++) result = (result * 31 + text.charCodeAt(i)) | 0;
  return result;
}

export function main(size) {
  const script = Array.from(
    { length: 200 },
    (_, i) => `-- report ${i}\nSELECT name, total_${i} FROM orders WHERE total > ${i * 37} AND city = 'Town ${i}';\n`,
  ).join("");
  let checksum = 0;
  for (let round = 0; round < size; round++) {
    for (const token of tokenize(script)) checksum = (checksum * 3 + hash(token.type) + hash(String(token.value))) | 0;
  }
  return checksum;
}
