/** The digit of each letter from A to Z. A vowel has 0, which parts equal digits; H and W have none. */
const DIGITS = "0123012-02245501262301-202";

/** Latin capitals that Unicode does not split into a plain letter and an accent. */
const SPELLINGS: Readonly<Record<string, string>> = {
  Æ: "AE",
  Ð: "D",
  Đ: "D",
  Ħ: "H",
  Ł: "L",
  Ŋ: "N",
  Ø: "O",
  Œ: "OE",
  ẞ: "SS",
  Ŧ: "T",
  Þ: "TH",
};

/** The options of `soundex`. */
export interface SoundexOptions {
  /** Gives the first letter as its digit too, or as 0 if it has none, so that "cat" and "kat" agree. */
  readonly numeric?: boolean | undefined;
}

function lettersOf(word: string): string {
  const capitals = word.normalize("NFKD").toUpperCase();
  return capitals.replace(/[^A-Z]/g, (other) => SPELLINGS[other] ?? "");
}

const digitOf = (letter: string): string => DIGITS[letter.charCodeAt(0) - 65]!;

/**
 * The American Soundex code of `word`: its first letter and three digits, which words that sound alike tend to share.
 * Accents are dropped. A word with no Latin letter gives "".
 */
export function soundex(word: string, options?: SoundexOptions): string {
  if (typeof word !== "string") {
    const error = new TypeError(`soundex expects a string, but got ${word === null ? "null" : typeof word}.`);
    throw Object.assign(error, { code: "SEGNO_BAD_ARGUMENT" });
  }
  const letters = lettersOf(word);
  if (letters === "") return "";
  let previous = digitOf(letters);
  let code = options?.numeric ? previous.replace("-", "0") : letters[0]!;
  for (let i = 1; i < letters.length && code.length < 4; i++) {
    const digit = digitOf(letters[i]!);
    if (digit === "-") continue;
    if (digit !== previous && digit !== "0") code += digit;
    previous = digit;
  }
  return code.padEnd(4, "0");
}
