// Why an instance cannot be saved, and the line of code that would let it be.
import { nameOf } from "../../errors.js";
import { Unstorable } from "../errors.js";
import { readMember } from "../names/members.js";
import { shown } from "../names/paths.js";
import type { Writer } from "../writer.js";

/** Luxon's values hold caches and classes that it does not export. Each has a property that says what it is. */
const LUXON = {
  DateTime:
    "save: (d) => ({ ms: d.toMillis(), zone: d.zoneName, locale: d.locale, numberingSystem: d.numberingSystem, " +
    "outputCalendar: d.outputCalendar }), load: ({ ms, ...options }) => DateTime.fromMillis(ms, options)",
  Duration:
    "save: (d) => ({ units: d.toObject(), locale: d.locale, conversionAccuracy: d.conversionAccuracy }), " +
    "load: ({ units, ...options }) => Duration.fromObject(units, options)",
  Interval: "save: ({ start, end }) => ({ start, end }), load: ({ start, end }) => Interval.fromDateTimes(start, end)",
};

const pinoCodec = (root: string): string =>
  "save: (log) => ({ level: log.level, own: Object.entries(log.bindings()).filter(([key, value]) => " +
  `JSON.stringify(value) !== JSON.stringify(${root}.bindings()[key])) }), ` +
  `load: ({ level, own }) => ${root}.child(Object.fromEntries(own), { level })`;

export function needsCodec(type: object): Unstorable {
  return new Unstorable(
    `an instance of ${nameOf(type)}, which has #private fields`,
    `Register it with a codec: registerClass(${nameOf(type)}, name, { save, load }).`,
  );
}

function classNameOf(object: object): string {
  const tag = Object.prototype.toString.call(object).slice(8, -1);
  const type = readMember(Object.getPrototypeOf(object), "constructor");
  return tag === "Object" && typeof type === "function" ? nameOf(type) : tag;
}

/** The module-level name of the nearest object that `object` inherits from. */
function ancestorOf(object: object, writer: Writer): string | undefined {
  for (let link = Object.getPrototypeOf(object); link !== null; link = Object.getPrototypeOf(link)) {
    const path = writer.namer.constantPath(link, writer.unit);
    if (path?.[0] === "module") return shown(path);
  }
  return undefined;
}

export function unregistered(object: object, writer: Writer, name = classNameOf(object)): Unstorable {
  if (object instanceof Promise) return new Unstorable("a promise", "Wait for it first, and keep its result.");
  if (typeof readMember(object, "next") === "function")
    return new Unstorable("a generator or another one-pass iterator", "Copy its items into an array first.");
  for (const [type, codec] of Object.entries(LUXON)) {
    if (readMember(object, `isLuxon${type}`) === true)
      return new Unstorable(`a Luxon ${type}`, `Add this line: registerClass(${type}, "luxon.${type}", { ${codec} });`);
  }
  if (Symbol.for("pino.serializers") in object) {
    const root = ancestorOf(object, writer) ?? "logger";
    return new Unstorable(
      "a pino logger with no module-level name",
      `To keep the bindings and the level of each child of ${root}, but no other option of the child's, ` +
        `add this line: registerClass(${root}, "pino.${root}", { ${pinoCodec(root)} });`,
    );
  }
  if (name === "Object")
    return new Unstorable(
      "an object with a prototype of its own",
      "Make it a plain object, or an instance of a registered class.",
    );
  // Such an object's state is out of reach, or is code.
  if (name.startsWith("Intl.") || readMember(object, "_zod") !== undefined)
    return new Unstorable(`an instance of ${name}`, "Make it at the top of the module, or again after the suspension.");
  // Day.js hides its class, and gives the prototype to its main function.
  const type = readMember(object, "$isDayjsObject") === true ? "dayjs" : name;
  // A minified library does not export its class by that name.
  const args = type.length <= 2 ? 'anInstance.constructor, "aName"' : type;
  return new Unstorable(
    `an instance of ${type}, which is not a registered class`,
    `If it is data, call registerClass(${args}). If it is a resource, hold it in a module-level binding, or let it go out of use before the suspension.`,
  );
}
