/** A request that is turned down. Its message is for the user. */
export class Refusal {
  readonly status: 400 | 403 | 404 | 405 | 410 | 413 | 415 | 429 | 500 | 503;
  readonly message: string;
  /** Shown in development. */
  readonly cause: unknown;

  constructor(status: Refusal["status"], message: string, cause?: unknown) {
    this.cause = cause;
    this.status = status;
    this.message = message;
  }
}

export const GONE = new Refusal(410, "This conversation has ended or expired. Reload the page to start again.");

/** For a stored conversation that does not fit the code. */
export const misfit = (cause: unknown): Refusal =>
  new Refusal(
    503,
    "This page was saved by another version of the application, and cannot go on in this one. It has been kept, " +
      "and goes on once the application is mended. You can also start again.",
    cause,
  );

export const CLOSING = new Refusal(503, "The server is restarting. Try again in a moment.");
