// Letters form a ring, so one can leave from the middle while the rest stay put, and one pointer finds both ends.
// Wherever a function takes the `previous` letter, null stands for the place before the oldest.

/** A message in a mailbox. */
export class Letter {
  readonly message: unknown;
  next: Letter = this;

  constructor(message: unknown) {
    this.message = message;
  }
}

/** A process has these fields itself, which saves it an object. */
export interface Mailbox {
  newestLetter: Letter | null;
  mailboxSize: number;
}

export function addMessage(mailbox: Mailbox, message: unknown): void {
  const letter = new Letter(message);
  const newest = mailbox.newestLetter;
  if (newest !== null) {
    letter.next = newest.next;
    newest.next = letter;
  }
  mailbox.newestLetter = letter;
  mailbox.mailboxSize++;
}

export function letterAfter({ newestLetter }: Mailbox, previous: Letter | null): Letter | null {
  return newestLetter === previous ? null : (previous ?? newestLetter!).next;
}

/** Removes the letter that follows `previous`, which must exist, and gives its message. */
export function takeAfter(mailbox: Mailbox, previous: Letter | null): unknown {
  const before = previous ?? mailbox.newestLetter!;
  const letter = before.next;
  before.next = letter.next;
  if (letter === mailbox.newestLetter) mailbox.newestLetter = previous;
  // A dead letter in the old generation would otherwise keep its successors alive through minor collections.
  letter.next = letter;
  mailbox.mailboxSize--;
  return letter.message;
}

export function removeMessage(mailbox: Mailbox, message: unknown): void {
  for (let previous = null, letter; (letter = letterAfter(mailbox, previous)) !== null; previous = letter) {
    if (letter.message === message) return void takeAfter(mailbox, previous);
  }
}
