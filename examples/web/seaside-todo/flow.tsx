import { wait } from "segno";
import { answer, barrier, call, component, type Form } from "segno/web";
import { register, verify } from "./accounts.js";
import { taskList } from "./tasks.js";

const addressOf = (text: string): string => text.trim().toLowerCase();

const Field = ({ label, ...input }: { label: string } & Record<string, unknown>) => (
  <label class="field">
    {label}
    <input {...input} required />
  </label>
);

const Problem = ({ text }: { text: string }) =>
  text && (
    <p class="problem" role="alert">
      {text}
    </p>
  );

// Passwords are named fields, and not bound ones, so they never enter the state or its history.
const registration = component({
  name: "demo/registration",
  init: () => ({ email: "", problem: "" }),
  handle: {
    async register({ state }, { fields: { password = "", again } }: Form) {
      const email = addressOf(state.email);
      if (!/^[^@\s]+@[^@\s]+$/.test(email)) return { problem: "That is not an email address." };
      if (password.length < 8) return { problem: "A password needs at least 8 characters." };
      if (password !== again) return { problem: "The two passwords differ." };
      return (await register(email, password)) ? answer(email) : { problem: "That address has an account already." };
    },
    cancel: () => answer(),
  },
  render: ({ state, ref, on }) => (
    <form class="card stack narrow" onSubmit={on("register")}>
      <h2>Create an account</h2>
      <Field label="Email" type="email" bind={ref.at("email")} autocomplete="username" autofocus />
      <Field label="Password" type="password" name="password" autocomplete="new-password" />
      <Field label="Password again" type="password" name="again" autocomplete="new-password" />
      <Problem text={state.problem} />
      <div class="row">
        <button class="primary">Create account</button>
        <button onClick={on("cancel")}>Cancel</button>
      </div>
    </form>
  ),
});

const login = component({
  name: "demo/login",
  init: () => ({ email: "", problem: "" }),
  handle: {
    login({ state }, { fields: { password = "" } }: Form) {
      "use cps";
      const email = addressOf(state.email);
      return wait(verify(email, password)) ? answer(email) : { problem: "The email or the password is wrong." };
    },
    register() {
      "use cps";
      const email = call(registration);
      return email === undefined ? undefined : answer(email);
    },
  },
  render: ({ state, ref, on }) => (
    <form class="card stack narrow" onSubmit={on("login")}>
      <h2>Log in</h2>
      <Field label="Email" type="email" bind={ref.at("email")} autocomplete="username" autofocus />
      <Field label="Password" type="password" name="password" autocomplete="current-password" />
      <Problem text={state.problem} />
      <div class="row">
        <button class="primary">Log in</button>
        <button onClick={on("register")}>Register</button>
      </div>
    </form>
  ),
});

export const seasideTodo = component({
  name: "demo/seaside-todo",
  flow() {
    "use cps";
    for (;;) {
      const email = call(login);
      barrier();
      call(taskList, { email });
      // Without this, Back would log the user in again.
      barrier();
    }
  },
});
