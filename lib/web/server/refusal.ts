/** A request that is turned down. Its message is for the user, and it is no fault of the app's. */
export class Refusal {
  readonly status: 400 | 403 | 404 | 405 | 410 | 413 | 415 | 429 | 503;
  readonly message: string;

  constructor(status: Refusal["status"], message: string) {
    this.status = status;
    this.message = message;
  }
}

export const GONE = new Refusal(410, "This conversation has ended or expired. Reload the page to start again.");

export const MISFIT = new Refusal(
  503,
  "This page was saved by another version of the application, and cannot go on in this one. Nothing is lost: " +
    "it has been kept, and goes on once the application is mended. You can also start again.",
);
