// A server as a module, in native code.
export const init = (items) => ({ state: items });
export const handleCast = (item, items) => ({ state: [...items, item] });
export const handleCall = (_pop, _from, items) => ({ reply: items.at(-1), state: items.slice(0, -1) });
