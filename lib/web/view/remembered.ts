/** Names can come from data, by a spread, so only so many are remembered. */
const MOST_KNOWN = 1000;

/** Works out what a tag's or an attribute's name means once, and not each time that a view has it. */
export function remembered<T>(workOut: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    let meaning = known.get(name);
    if (meaning === undefined) {
      meaning = workOut(name);
      if (known.size < MOST_KNOWN) known.set(name, meaning);
    }
    return meaning;
  };
}
