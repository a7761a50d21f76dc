import { type Action, answer, callIn, component, confirm, embed, skipHistory } from "segno/web";
import { format, today } from "../days.js";
import { changeTasks, type Task, tasksOf } from "./accounts.js";
import { type Description, editor } from "./editor.js";

const FIELDS: readonly Description[] = [
  { kind: "text", key: "name", label: "Name", longest: 50 },
  { kind: "date", key: "due", label: "Due" },
];

const isMissed = ({ done, due }: Task): boolean => !done && due < today();

const FILTERS: Record<string, (task: Task) => boolean> = {
  All: () => true,
  Completed: (task) => task.done,
  Pending: (task) => !task.done && !isMissed(task),
  Missed: isMissed,
};

/** Its buttons fire its parent's events, which it is given as props. */
const menu = component({
  name: "demo/menu",
  init: (_props: { items: readonly { label: string; action: Action; isCurrent?: boolean }[] }) => ({}),
  render: ({ props }) => (
    <nav class="row wrap" aria-label="Tasks">
      {props.items.map(({ label, action, isCurrent }) => (
        <button class="tab" onClick={action} aria-pressed={isCurrent}>
          {label}
        </button>
      ))}
    </nav>
  ),
});

/** Tasks belong to the account, and Back does not undo a change to them. */
const saved = (email: string, change: (tasks: readonly Task[]) => readonly Task[]) => [
  { tasks: changeTasks(email, change) },
  skipHistory(),
];

function edit(title: string, task: Task): Task | undefined {
  "use cps";
  const values = callIn("editor", editor, { title, fields: FIELDS, values: { name: task.name, due: task.due } });
  return values && { ...task, name: values["name"]!.trim(), due: values["due"]! };
}

export const taskList = component({
  name: "demo/tasks",
  init: (props: { email: string }) => ({ tasks: tasksOf(props.email), filter: "All", order: "due" }),
  wakeup: ({ props }) => ({ tasks: tasksOf(props.email) }),
  handle: {
    filter: (_self, filter: string) => ({ filter }),
    sort() {},
    logout: () => answer(),
    toggle: ({ props }, id: string) =>
      saved(props.email, (tasks) => tasks.map((task) => (task.id === id ? { ...task, done: !task.done } : task))),
    add({ props }) {
      "use cps";
      const task = edit("New task", { id: crypto.randomUUID(), name: "", due: today(), done: false });
      return task && saved(props.email, (tasks) => [...tasks.filter(({ id }) => id !== task.id), task]);
    },
    edit({ props, state }, id: string) {
      "use cps";
      const edited = edit(
        "Edit task",
        state.tasks.find((task) => task.id === id)!,
      );
      return edited && saved(props.email, (tasks) => tasks.map((task) => (task.id === id ? edited : task)));
    },
    delete({ props }, id: string) {
      "use cps";
      const isSure = confirm("Delete this task?", { yes: "Delete", no: "Keep" });
      return isSure && saved(props.email, (tasks) => tasks.filter((task) => task.id !== id));
    },
  },
  slots: ({ state, on }) => ({
    editor: null,
    menu: embed(menu, {
      items: [
        ...Object.keys(FILTERS).map((label) => ({
          label,
          action: on("filter", label),
          isCurrent: label === state.filter,
        })),
        { label: "Log out", action: on("logout") },
      ],
    }),
  }),
  render({ props, state, ref, on, slot }) {
    const key = state.order === "name" ? "name" : "due";
    const tasks = state.tasks.filter(FILTERS[state.filter]!).sort((a, b) => a[key].localeCompare(b[key]));
    return (
      <section class="card stack">
        {slot("menu")}
        <div class="row wrap">
          <p class="quiet grow">{props.email}</p>
          <select bind={ref.at("order")} onChange={on("sort")} aria-label="Sort">
            <option value="due">By date</option>
            <option value="name">By name</option>
          </select>
          <button class="primary" onClick={on("add")}>
            New task
          </button>
        </div>
        {slot("editor")}
        {tasks.length === 0 && <p class="quiet">No tasks here.</p>}
        <ul class="list">
          {tasks.map((task) => (
            <li key={task.id} class={["row", task.done && "done"]}>
              <label class="row grow">
                <input type="checkbox" checked={task.done} onChange={on("toggle", task.id)} />
                <span>
                  {task.name} <small class={isMissed(task) ? "late" : "quiet"}>{format(task.due)}</small>
                </span>
              </label>
              <button class="plain" onClick={on("edit", task.id)} aria-label={`Edit ${task.name}`}>
                Edit
              </button>
              <button class="plain" onClick={on("delete", task.id)} aria-label={`Delete ${task.name}`}>
                Delete
              </button>
            </li>
          ))}
        </ul>
      </section>
    );
  },
});
