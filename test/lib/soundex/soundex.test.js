import { soundex } from "segno/soundex";
import { expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

test.each([
  ["Ashcraft", "A261", "H and W do not part equal digits"],
  ["Pfister", "P236", "the first letter's digit merges too"],
  ["Tymczak", "T522", "a vowel parts equal digits"],
  ["Lee", "L000", "a short code is padded"],
  ["O'Hara", "O600", "punctuation is dropped"],
  ["washington", "W252", "a long code is cut, and case is ignored"],
  ["Émile", "E540", "an accented letter counts as the plain one"],
  ["Łódź", "L320", "so does a letter with a stroke"],
  ["Straße", "S362", "ß is ss"],
  ["12 東京", "", "there is no letter"],
  ["", "", "there is nothing"],
])("%s is %j: %s", (word, code) => expect(soundex(word)).toBe(code));

test("each letter has its digit", () => {
  const groups = ["AEIOUYHW", "BFPV", "CGJKQSXZ", "DT", "L", "MN", "R"];
  for (const [digit, letters] of groups.entries()) {
    for (const letter of letters) {
      expect([soundex(`A${letter}`), soundex(letter, { numeric: true })]).toEqual([`A${digit}00`, `${digit}000`]);
    }
  }
});

test("numeric swaps only the first letter", () => {
  const codes = ["Carl", "Karl", "Ashcraft", ""].map((word) => soundex(word, { numeric: true }));
  expect(codes).toEqual(["2640", "2640", "0261", ""]);
});

test("it takes only a string, and can be passed to map", () => {
  expect(thrownBy(() => soundex(null))).toMatchObject({ code: "SEGNO_BAD_ARGUMENT" });
  expect(["lee", "carl"].map(soundex)).toEqual(["L000", "C640"]);
});
