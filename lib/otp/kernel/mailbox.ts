/** A message in a mailbox. Letters form a list, so one can leave from the middle while the rest stay put. */
export interface Letter {
  readonly message: unknown;
  next: Letter | null;
}

export class Mailbox {
  #first: Letter | null = null;
  #last: Letter | null = null;
  size = 0;

  add(message: unknown): void {
    const letter = { message, next: null };
    if (this.#last === null) this.#first = letter;
    else this.#last.next = letter;
    this.#last = letter;
    this.size++;
  }

  /** The letter that follows `previous`. Here and below, null stands for the place before the first. */
  after(previous: Letter | null): Letter | null {
    return previous === null ? this.#first : previous.next;
  }

  /** Removes the letter that follows `previous`, which must exist, and gives its message. */
  takeAfter(previous: Letter | null): unknown {
    const letter = this.after(previous)!;
    if (previous === null) this.#first = letter.next;
    else previous.next = letter.next;
    if (letter.next === null) this.#last = previous;
    // A dead letter in the old generation would otherwise keep its successors alive through minor collections.
    letter.next = null;
    this.size--;
    return letter.message;
  }

  remove(message: unknown): void {
    for (let previous = null, letter = this.#first; letter !== null; previous = letter, letter = letter.next) {
      if (letter.message === message) return void this.takeAfter(previous);
    }
  }
}
