import type { Compilation } from "./compilation.js";
import { capture } from "./passes/capture.js";
import { check } from "./passes/check.js";
import { confine } from "./passes/confine.js";
import { desugar } from "./passes/desugar.js";
import { emit } from "./passes/emit/index.js";
import { Linkage } from "./passes/emit/linkage.js";
import { hoist } from "./passes/hoist/index.js";
import { inherit } from "./passes/inherit.js";
import { label } from "./passes/label.js";
import { lift } from "./passes/lift.js";
import { link } from "./passes/link.js";
import { liveness } from "./passes/liveness/index.js";
import { lower } from "./passes/lower/index.js";
import { mark } from "./passes/mark.js";
import { announce } from "./passes/optimise/announce.js";
import { guard } from "./passes/optimise/guard.js";
import { inline } from "./passes/optimise/inline.js";
import { place } from "./passes/place.js";
import { resolve } from "./passes/resolve/index.js";
import { shape } from "./passes/shape/index.js";
import { verify } from "./passes/verify.js";

/** The passes, in order. Those up to `capture` only learn about the program, apart from `desugar` and `inherit`. */
export const PASSES = {
  mark,
  check,
  desugar,
  label,
  inherit,
  resolve,
  place,
  link,
  confine,
  shape,
  capture,
  hoist,
  lift,
  lower,
  verify,
  liveness,
  guard,
  inline,
  announce,
  emit,
};

export type PassName = keyof typeof PASSES;

/** Compiles the program in place, and says whether it had anything to compile. */
export function compile(cx: Compilation, afterPass?: (name: PassName, cx: Compilation) => void): boolean {
  for (const [name, pass] of Object.entries(PASSES)) {
    pass(cx);
    afterPass?.(name as PassName, cx);
    if (pass === mark && cx.compiled.length === 0 && !cx.isMarked) return false;
    if (pass === resolve) cx.linkage = new Linkage(cx.program, cx.references);
  }
  return true;
}
