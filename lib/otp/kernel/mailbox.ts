/** A message in a mailbox. */
export class Letter {
  readonly message: unknown;
  next: Letter = this;

  constructor(message: unknown) {
    this.message = message;
  }
}

/** Letters form a ring, so one can leave from the middle while the rest stay put, and one pointer finds both ends. */
export class Mailbox {
  #newest: Letter | null = null;
  size = 0;

  add(message: unknown): void {
    const letter = new Letter(message);
    if (this.#newest !== null) {
      letter.next = this.#newest.next;
      this.#newest.next = letter;
    }
    this.#newest = letter;
    this.size++;
  }

  /** The letter that follows `previous`. Here and below, null stands for the place before the oldest. */
  after(previous: Letter | null): Letter | null {
    return this.#newest === previous ? null : (previous ?? this.#newest!).next;
  }

  /** Removes the letter that follows `previous`, which must exist, and gives its message. */
  takeAfter(previous: Letter | null): unknown {
    const before = previous ?? this.#newest!;
    const letter = before.next;
    before.next = letter.next;
    if (letter === this.#newest) this.#newest = previous;
    // A dead letter in the old generation would otherwise keep its successors alive through minor collections.
    letter.next = letter;
    this.size--;
    return letter.message;
  }

  remove(message: unknown): void {
    for (let previous = null, letter = this.after(null); letter !== null; letter = this.after((previous = letter))) {
      if (letter.message === message) return void this.takeAfter(previous);
    }
  }
}
