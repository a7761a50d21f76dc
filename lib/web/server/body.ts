// Reads what comes with an event, up to a limit.
import type { Context } from "hono";
import { isPlain } from "../kernel/data.js";
import type { Posted, Signals } from "../kernel/posted.js";
import type { Upload } from "../kernel/types.js";
import { Refusal } from "./refusal.js";

export interface Body {
  readonly signals?: Signals;
  readonly form?: Posted;
}

const LONGEST_NAME = 255;

function tooLarge(limit: number): Refusal {
  const [unit, size] = limit >= 2 ** 20 ? ["MiB", 2 ** 20] : limit >= 2 ** 10 ? ["KiB", 2 ** 10] : ["bytes", 1];
  return new Refusal(413, `That is too much to send. The limit is ${Math.floor((10 * limit) / size) / 10} ${unit}.`);
}

async function readBytes({ req }: Context, limit: number): Promise<Buffer<ArrayBuffer>> {
  const length = req.header("content-length");
  if (Number(length) > limit) throw tooLarge(limit);
  if (length !== undefined) return Buffer.from(await req.arrayBuffer());
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling the body would drop the connection before the refusal is sent.
  for await (const chunk of req.raw.body?.values({ preventCancel: true }) ?? []) {
    if ((size += (chunk as Uint8Array).length) > limit) throw tooLarge(limit);
    chunks.push(chunk as Uint8Array);
  }
  return Buffer.concat(chunks);
}

/** The last part of what a browser called a file, fit to be shown. */
function nameOf(claimed: string): string {
  const last = claimed.slice(Math.max(claimed.lastIndexOf("/"), claimed.lastIndexOf("\\")) + 1);
  const name = last.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "").slice(0, LONGEST_NAME);
  return /^[.\s]*$/.test(name) ? "file" : name;
}

async function postedOf(entries: Iterable<[string, string | File]>): Promise<Body> {
  const texts = new Map<string, string[]>();
  const files: Upload[] = [];
  for (const [field, value] of entries) {
    if (typeof value === "string") (texts.get(field) ?? texts.set(field, []).get(field)!).push(value);
    // A file input with nothing chosen is sent as a file with no name.
    else if (value.name !== "" || value.size > 0) {
      const bytes = new Uint8Array(await value.arrayBuffer());
      files.push({ field, name: nameOf(value.name), type: value.type, size: value.size, bytes });
    }
  }
  return { form: { texts, files }, signals: Object.fromEntries(texts) };
}

export const isMultipart = (c: Context): boolean => /^multipart\/form-data/i.test(c.req.header("content-type") ?? "");

export async function readBody(c: Context, limit: number): Promise<Body> {
  try {
    const bytes = await readBytes(c, limit);
    if (bytes.length > limit) throw tooLarge(limit);
    if (bytes.length === 0) return {};
    const type = c.req.header("content-type") ?? "";
    if (/^application\/json/i.test(type)) {
      const signals: unknown = JSON.parse(bytes.toString());
      if (isPlain(signals)) return { signals };
      throw new Refusal(400, "Signals must be a JSON object.");
    }
    if (/^application\/x-www-form-urlencoded/i.test(type)) return await postedOf(new URLSearchParams(bytes.toString()));
    if (!isMultipart(c)) throw new Refusal(415, "Send JSON or a form.");
    return await postedOf(await new Response(bytes, { headers: { "Content-Type": type } }).formData());
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(400, "The request was cut short or is malformed. Try again.");
  }
}
