// Reading source files, however an editor saved them.

/** The text of a file in UTF-8, or in UTF-16 with a byte-order mark. */
export function decodeSource(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/** UTF-16 that was read as UTF-8 has a NUL beside each ASCII character. The parser's own message would not say why. */
export function refuseUtf16(code: string): undefined {
  const head = code.slice(0, 200);
  if (4 * (head.split("\0").length - 1) <= head.length) return;
  const message = "This file seems to be saved as UTF-16. Save it as UTF-8.";
  throw Object.assign(new SyntaxError(message), { code: "SEGNO_ENCODING" });
}

/** Whether the plugin might have something to do or to warn about. Other JavaScript is not even parsed. */
export function mayBeMarked(code: string): boolean {
  return (
    /\bcps\b|["'`]\s*use[\s_-]*(cps|csp)|\0/i.test(code) ||
    (code.includes("registerClass") && /["']segno["'/]/.test(code))
  );
}
