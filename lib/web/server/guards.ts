// Who may reach a conversation.
import { randomBytes } from "node:crypto";
import type { Context } from "hono";
import { Refusal } from "./refusal.js";

/** 128 random bits. */
export const newToken = (): string => randomBytes(16).toString("base64url");

export const isToken = (text: string): boolean => /^[\w-]{22}$/.test(text);

const COOKIE = /(?:^|;\s*)segno_owner=([\w-]{22})(?:;|$)/;

export const ownerOf = (c: Context): string | undefined => COOKIE.exec(c.req.header("cookie") ?? "")?.[1];

export function cookieFor(c: Context, owner: string): string {
  const isSecure = c.req.url.startsWith("https:") || c.req.header("x-forwarded-proto") === "https";
  return `segno_owner=${owner}; Path=/; HttpOnly; SameSite=Lax${isSecure ? "; Secure" : ""}`;
}

/** It takes the same time wherever the tokens differ. */
export function isSameToken(a: string, b: string | undefined): boolean {
  if (b === undefined) return false;
  let difference = a.length ^ b.length;
  for (let i = 0; i < a.length; i++) difference |= a.charCodeAt(i) ^ b.charCodeAt(i);
  return difference === 0;
}

/** Browsers say where a request comes from. One with neither header is no browser's, so it has no one else's cookie. */
export function expectSameOrigin(c: Context, trusted: readonly string[] = []): void {
  const site = c.req.header("sec-fetch-site");
  if (site === "same-origin") return;
  const origin = c.req.header("origin");
  if (origin !== undefined && trusted.includes(origin)) return;
  const isOwn = origin === undefined || (URL.canParse(origin) && new URL(origin).host === new URL(c.req.url).host);
  if (site !== undefined || !isOwn) throw new Refusal(403, "This request came from another site, and was refused.");
}
