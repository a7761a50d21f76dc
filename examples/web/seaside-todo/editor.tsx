// A form that is made from descriptions of its fields.
import { answer, component } from "segno/web";
import { isDay } from "../days.js";

export type Description =
  | { readonly kind: "text"; readonly key: string; readonly label: string; readonly longest: number }
  | { readonly kind: "date"; readonly key: string; readonly label: string };

type Values = Readonly<Record<string, string>>;

function problemWith(field: Description, value = ""): string | undefined {
  if (field.kind === "date") return isDay(value) ? undefined : `${field.label} must be a date.`;
  const { length } = value.trim();
  return length >= 1 && length <= field.longest
    ? undefined
    : `${field.label} must have 1 to ${field.longest} characters.`;
}

export const editor = component({
  name: "demo/described-editor",
  init: (props: { title: string; fields: readonly Description[]; values: Values }) => ({
    values: props.values,
    problems: new Array<string>(),
  }),
  handle: {
    save({ props, state }) {
      const problems = props.fields.flatMap((field) => problemWith(field, state.values[field.key]) ?? []);
      return problems.length === 0 ? answer(state.values) : { problems };
    },
    cancel: () => answer(),
  },
  render: ({ props, state, ref, on }) => (
    <form class="stack" onSubmit={on("save")} onKeydown={on("cancel").key("Escape")}>
      <h2>{props.title}</h2>
      <div class="fields">
        {props.fields.map(({ kind, key, label }, index) => (
          <label class="field">
            {label}
            <input type={kind} bind={ref.at("values").at(key)} autofocus={index === 0} />
          </label>
        ))}
      </div>
      {state.problems.map((problem) => (
        <p class="problem" role="alert">
          {problem}
        </p>
      ))}
      <div class="row">
        <button class="primary">Save</button>
        <button onClick={on("cancel")}>Cancel</button>
      </div>
    </form>
  ),
});
