// What the kernel has to say to the browser. The server writes each patch as one of Datastar's two events.

export const MODES = ["outer", "inner", "replace", "prepend", "append", "before", "after", "remove"] as const;

/** Where markup goes, in Datastar's terms. Every mode but `outer` and `replace` needs a selector. */
export interface Placement {
  readonly selector?: string;
  readonly mode?: (typeof MODES)[number];
}

/** One change to the page in the browser. */
export type Patch =
  | ({ readonly type: "elements"; readonly html: string } & Placement)
  | { readonly type: "signals"; readonly signals: Readonly<Record<string, unknown>>; readonly onlyIfMissing?: boolean };

/** What Datastar has no event for goes in the signal `_segno`, which client/page.ts acts on. */
export interface Command {
  readonly step?: number;
  readonly clipboard?: string;
  readonly redirect?: string;
  readonly ended?: true;
}

export const command = (_segno: Command): Patch => ({ type: "signals", signals: { _segno } });

/** The id of the element that holds the top page. */
export const ROOT = "segno-root";
const IN_ROOT = `#${ROOT}`;

export const fillRoot = (html: string): Patch => ({ type: "elements", html, selector: IN_ROOT, mode: "inner" });
