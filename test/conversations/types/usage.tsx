import { Hono } from "hono";
import { answer, call, choose, type Component, component, createApp, decorate, defineEffect } from "segno/web";
import { dispatch, embed, type Form, get, prompt, type Ref, replay, set, update, type View } from "segno/web";

type IsSame<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const typeOf =
  <Actual,>(_value: Actual) =>
  <Expected,>(..._error: IsSame<Actual, Expected> extends true ? [] : [never]) => {};

const picker = component({
  name: "picker",
  init: (props: { most: number }) => ({ n: props.most, items: [{ id: 1, text: "" }] }),
  handle: {
    pick: ({ state }, n: number) => [{ n }, answer(state.n)],
    cancel: () => answer(),
    save: async (_self, id: number, form: Form) => ({ n: id + form.files.length }),
    edit({ ref }) {
      const text = ref.at("items").where("id", 1).at("text");
      typeOf(dispatch(get(text)))<string>();
      // @ts-expect-error There is no such key.
      ref.at("m");
      // @ts-expect-error The place holds a string.
      set(text, 1);
      return update(text, (old, more) => old + more, "!");
    },
  },
  render: ({ on, ref }) => (
    <form onSubmit={on("save", 1)} onClick={on("pick", 2)}>
      {/* @ts-expect-error There is no such event. */}
      <b onClick={on("pack")} />
      {/* @ts-expect-error The payload is a number. */}
      <b onClick={on("pick", "2")} />
      {/* @ts-expect-error A function is no action. */}
      <b onClick={() => {}} />
      {/* @ts-expect-error A control cannot hold these. */}
      <input bind={ref.at("items")} />
    </form>
  ),
});

const renderFirst = component({
  name: "render first",
  init: () => ({ text: "" }),
  render: ({ on }) => <b onClick={on("ok")} onInput={on("other", 1)} />,
  handle: { ok: ({ state }) => answer(state.text), other: (_self, _n: number) => {} },
});

const stateless = component({ name: "stateless", render: ({ props }: View<{ text: string }>) => props.text });

// @ts-expect-error The state holds a number.
component({ name: "wrong", init: () => ({ n: 1 }), handle: { go: () => ({ n: "" }) } });

const boxed = decorate(picker, ({ render }) => ({ name: "boxed", render: (view) => [view.state.n, render(view)] }));

const tree: Component<{ depth: number }> = component({
  name: "tree",
  init: (_props: { depth: number }) => ({}),
  slots: ({ props }) => ({ child: props.depth > 0 && embed(tree, { depth: props.depth - 1 }) }),
});

const double = defineEffect("test/double", (run, ref: Ref<number>) => 2 * run(get(ref)));

const flow = component({
  name: "flow",
  flow(props: { n: Ref<number> }) {
    "use cps";
    typeOf(call(picker, { most: 3 }))<number | undefined>();
    typeOf(call(boxed, { most: 3 }))<number | undefined>();
    typeOf(call(renderFirst))<string>();
    typeOf(choose(["a", "b"]))<"a" | "b" | undefined>();
    typeOf(dispatch(double(props.n)))<number>();
    call(stateless, { text: "" });
    // @ts-expect-error The props are required.
    call(picker);
    // @ts-expect-error They have another type.
    call(stateless, { text: 1 });
    return prompt("Name?") ?? "";
  },
});

typeOf((await replay(embed(picker, { most: 1 }), ["cancel", { go: -1 }])).answer)<number | undefined>();
typeOf((await replay(renderFirst)).answer)<string | undefined>();

const app = await createApp({ pages: { "/": renderFirst, "/:n": (_c, { n }) => embed(picker, { most: Number(n) }) } });
new Hono().route("/app", app.hono);
// @ts-expect-error A page cannot leave out its props.
app.mount("/flow", flow);
