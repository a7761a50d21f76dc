// What the search for a waiting call can find.

export interface Match {
  readonly index: number;
  readonly isEdited: boolean;
}

/** Why no call fits, and the one that comes nearest. */
export interface Misfit {
  readonly cause: string;
  readonly index?: number | undefined;
}

export const GONE: Misfit = { cause: "that call is gone, has other arguments, or is now the function's last act" };
export const unclear = (index?: number): Misfit => ({
  cause: "the edits leave it unclear which call that is now",
  index,
});
