import { SegnoError } from "segno";

/** Loads an optional peer dependency, or says how to install it. */
export async function loadPeer<T>(user: string, packages: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if ((cause as { code?: string }).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    const message = `${user} needs a package that is not installed. Run "npm install ${packages}".`;
    throw new SegnoError("SEGNO_MISSING_PEER", message, { cause });
  }
}
