// Programs in everyday style, each marked as a whole file, against the same source uncompiled.
const SIZES = {
  collections: 60,
  combinators: 550,
  emitter: 1_300_000,
  geometry: 700,
  grouping: 160,
  interpreter: 6000,
  orders: 700,
  reducer: 1400,
  routes: 24_000,
  scheduler: 20,
  sorting: 160,
  templates: 120,
  tokenizer: 400,
};

const program = (name) => async (size) => {
  const { main } = await import(`../programs/everyday/${name}.js`);
  return () => main(size);
};

export const mean = { against: "plain", atMost: 1.35 };

export default Object.entries(SIZES).map(([name, size]) => ({
  name,
  size,
  quick: size / 10,
  processes: 3,
  runs: 3,
  contenders: { plain: program(name), segno: program(name) },
  targets: [{ against: "plain", atMost: 2 }],
}));
