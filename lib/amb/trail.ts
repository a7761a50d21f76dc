// A trail that can go back to any earlier state, and forward again, as breadth-first and best-first search need.
// Its history is a tree of versions whose root is the present: every other version is "its neighbour, but with this
// slot holding that value". So a read is a field access, and history that nothing refers to is garbage.

export interface Slot<T = unknown> {
  value: T;
}

export class Version<Owner extends Trail = Trail> {
  declare readonly trail: Owner;
  declare slot: Slot | null;
  declare value: unknown;
  declare toward: Version<Owner> | null;

  constructor(trail: Owner) {
    this.trail = trail;
    this.slot = null;
    this.value = undefined;
    this.toward = null;
  }
}

export class Trail {
  present: Version<this> = new Version(this);

  set<T>(slot: Slot<T>, value: T): void {
    const past = this.present;
    past.slot = slot;
    past.value = slot.value;
    this.present = past.toward = new Version(this);
    slot.value = value;
  }

  /** Gives every slot the value that it had at `target`. The versions on the way stay within reach. */
  moveTo(target: Version<this>): void {
    if (target === this.present) return;
    let behind: Version<this> | null = null;
    for (let version: Version<this> | null = target; version !== null;) {
      const ahead: Version<this> | null = version.toward;
      version.toward = behind;
      behind = version;
      version = ahead;
    }
    for (let version = behind!; version !== target; version = version.toward!) {
      const { slot, value } = version.toward!;
      version.slot = slot;
      version.value = slot!.value;
      slot!.value = value;
    }
    target.slot = null;
    target.value = undefined;
    this.present = target;
  }
}
