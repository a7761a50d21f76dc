// Shows the state of a compilation after a pass, for `segno compile --dump`.
import { generate } from "@babel/generator";
import type * as t from "@babel/types";
import { unreachable } from "./ast/walk.js";
import type { Compilation } from "./compilation.js";
import type { FastPath, Step } from "./ir.js";
import type { Fn, Variable } from "./model.js";
import type { PassName } from "./pipeline.js";

const print = (node: t.Node): string => generate(node, { comments: false }).code;
const indent = (lines: string[]): string[] => lines.flatMap((line) => line.split("\n")).map((line) => `  ${line}`);
const title = (fn: Fn): string =>
  `${fn.kind} ${fn.name || fn.label || "(anonymous)"}, line ${fn.node.loc?.start.line ?? "?"}`;

export function dump(pass: PassName, cx: Compilation): string {
  const tree = (facts: (fn: Fn) => string[]): string => {
    const lines = (fn: Fn): string[] => [title(fn), ...indent([...facts(fn), ...fn.children.flatMap(lines)])];
    return cx.functions[0]!.children.flatMap(lines).join("\n");
  };
  switch (pass) {
    case "mark":
    case "check":
      return tree((fn) => [fn.compiled ? "compiled" : "native"]);
    case "label":
      return tree((fn) => [`label ${fn.label}, hash ${fn.hash}`]);
    case "resolve":
      return tree((fn) =>
        fn.variables.flatMap((v) =>
          v.references.length === 0
            ? []
            : `${v.kind} ${v.sourceName}: ${v.references.map(({ mode }) => mode).join(" ")}`,
        ),
      );
    case "place":
      return tree((fn) =>
        fn.compiled
          ? [fn.unit.root === null ? "at the top of the module" : `in place, with ${title(fn.unit.root)}`]
          : [],
      );
    case "link":
      return tree((fn) => [
        ...(fn.direct === null ? [] : [`direct entry ${fn.direct}`]),
        ...(fn.isLeaf ? ["leaf"] : []),
      ]);
    case "confine":
      return tree((fn) => (fn.confinesResume ? ["does not keep its first parameter"] : []));
    case "shape":
      return tree(
        (fn) => cx.shapes?.of(fn).calls.flatMap(({ label, line }) => (label ? `line ${line}: ${label}` : [])) ?? [],
      );
    case "capture":
      return tree((fn) => [
        ...listed("captures", fn.captured),
        ...listed(
          "cells",
          fn.variables.filter(({ cell }) => cell !== null),
        ),
      ]);
    case "desugar":
    case "inherit":
    case "hoist":
    case "emit":
      return print(cx.program);
    case "lift":
      return [
        print(cx.program),
        ...cx.functions.filter((fn) => fn.isLifted).map((fn) => `// ${fn.factory ?? fn.direct}\n${print(fn.node)}`),
      ].join("\n\n");
    case "lower":
    case "verify":
    case "liveness":
      return cx.compiled.map((fn) => [title(fn), ...indent(stepLines(fn, fn.steps))].join("\n")).join("\n\n");
    case "guard":
    case "inline":
    case "announce":
      return tree((fn) => [...fn.fastPaths.values()].filter((path) => path.pass === pass).flatMap(fastLines));
    default:
      return unreachable(pass);
  }
}

function fastLines({ setup, shortcut, general }: FastPath): string[] {
  if (shortcut === null) return [...setup, general].map(print);
  const taken = indent([...shortcut.steps, shortcut.result].map(print));
  return [...setup.map(print), `if ${print(shortcut.test)}`, ...taken, `else ${print(general)}`];
}

function listed(what: string, variables: Variable[]): string[] {
  return variables.length === 0 ? [] : [`${what} ${variables.map(({ name }) => name).join(", ")}`];
}

function stepLines(fn: Fn, steps: Step[]): string[] {
  const nested = (head: string, body: Step[]): string[] => [head, ...indent(stepLines(fn, body))];
  return steps.flatMap((step): string[] => {
    switch (step.kind) {
      case "plain":
        return [print(step.node)];
      case "call": {
        const site = step.site.point >> 1;
        const isLive = (ranges: number[]): boolean =>
          ranges.some((first, i) => i % 2 === 0 && first <= site && site <= ranges[i + 1]!);
        const live = fn.layout?.variables.filter(({ ranges }) => isLive(ranges)).map(({ name }) => name);
        const note = live === undefined ? "" : `    [point ${step.site.point}, live: ${live.join(" ")}]`;
        return [`call ${step.target === null ? "" : `${step.target} = `}${print(step.expression)}${note}`];
      }
      case "if":
        return [
          ...nested(`if ${print(step.test)}`, step.consequent),
          ...(step.alternate.length > 0 ? nested("else", step.alternate) : []),
        ];
      case "block":
      case "loop":
        return nested(`${step.kind} ${step.label}`, step.body);
      case "switch":
        return [
          `switch ${step.label} ${print(step.discriminant)}`,
          ...step.cases.flatMap(({ test, body }) => nested(test ? `case ${print(test)}` : "default", body)),
        ];
      case "try":
        return [
          ...nested("try", step.body),
          `recover ${step.error}`,
          ...indent(step.recover.map(print)),
          ...(step.cleanup ? ["cleanup", ...indent([print(step.cleanup)])] : []),
        ];
      default:
        return unreachable(step);
    }
  });
}
