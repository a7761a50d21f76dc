import { answer, callIn, component, dispatch, embed, get, type Ref, remove, set, update } from "segno/web";

interface Todo {
  readonly id: number;
  readonly text: string;
  readonly done: boolean;
}

const editor = component({
  name: "demo/todo-editor",
  init: (props: { text: string }) => ({ text: props.text }),
  handle: { save: ({ state }) => answer(state.text.trim()), cancel: () => answer() },
  render: ({ ref, on }) => (
    <form class="row grow cover" onSubmit={on("save")} onKeydown={on("cancel").key("Escape")}>
      <input class="grow" bind={ref.at("text")} aria-label="New text" autofocus />
      <button class="primary">Save</button>
      <button onClick={on("cancel")}>Cancel</button>
    </form>
  ),
});

/** It has no state of its own: all that it shows and changes is in its parent's list. */
const row = component({
  name: "demo/todo-row",
  init: (_props: { todo: Ref<Todo> }) => ({}),
  handle: {
    toggle: ({ props }) => update(props.todo.at("done"), (done) => !done),
    delete: ({ props }) => remove(props.todo),
    edit({ props }) {
      "use cps";
      const text = props.todo.at("text");
      const edited = callIn("editor", editor, { text: dispatch(get(text)) });
      return edited ? set(text, edited) : undefined;
    },
  },
  slots: () => ({ editor: null }),
  render({ props, read, on, slot }) {
    const { text, done } = read(props.todo);
    return (
      <li class={["row", done && "done"]}>
        <label class="row grow">
          <input type="checkbox" checked={done} onChange={on("toggle")} />
          <span>{text}</span>
        </label>
        <button class="plain" onClick={on("edit")} aria-label={`Edit ${text}`}>
          Edit
        </button>
        <button class="plain" onClick={on("delete")} aria-label={`Delete ${text}`}>
          Delete
        </button>
        {slot("editor")}
      </li>
    );
  },
});

export const todo = component({
  name: "demo/todo",
  init: (): { todos: readonly Todo[]; draft: string; nextId: number } => ({ todos: [], draft: "", nextId: 1 }),
  handle: {
    add({ state: { todos, draft, nextId } }) {
      const text = draft.trim();
      return text === ""
        ? undefined
        : { todos: [...todos, { id: nextId, text, done: false }], draft: "", nextId: nextId + 1 };
    },
  },
  slots: ({ state, ref }) =>
    Object.fromEntries(
      state.todos.map(({ id }) => [`row ${id}`, embed(row, { todo: ref.at("todos").where("id", id) })]),
    ),
  render({ state: { todos }, ref, on, slot }) {
    const done = todos.filter((one) => one.done).length;
    return (
      <section class="card stack">
        <form class="row" onSubmit={on("add")}>
          <input class="grow" bind={ref.at("draft")} aria-label="New item" placeholder="What needs doing?" autofocus />
          <button class="primary">Add</button>
        </form>
        <ul class="list">{todos.map(({ id }) => slot(`row ${id}`))}</ul>
        <p class="quiet" role="status">
          {todos.length - done} to do, {done} done
        </p>
      </section>
    );
  },
});
