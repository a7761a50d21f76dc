"use cps";
import { letCC } from "segno";
import { expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

function invariant() {
  const error = new Error("no");
  Error.captureStackTrace(error, invariant);
  throw error;
}

function nativeFailure(from) {
  "use native";
  const error = new Error("no");
  Error.captureStackTrace(error, from);
  return error;
}

function check() {
  throw nativeFailure(check);
}

function resumed() {
  letCC((k) => k());
  const error = new Error("no");
  Error.captureStackTrace(error, resumed);
  throw error;
}

test.each([
  ["itself", () => [invariant()]],
  ["a native helper", () => [check()]],
  ["itself, after a capture", () => [resumed()]],
])("a trace that a function has cut at itself by %s begins with its callers", (_name, fail) => {
  function withdraw() {
    return [fail()];
  }
  const { stack } = thrownBy(() => [withdraw()]);
  // By the names alone, since a path may hold any word.
  const names = Array.from(stack.matchAll(/at (\S+) \(/g), ([, name]) => name).join();
  expect(names).toMatch(/withdraw/);
  expect(names).not.toMatch(/invariant|check|resumed|nativeFailure/);
});
