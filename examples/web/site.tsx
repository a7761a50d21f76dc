// The frame around every demo, and the index.
import { component, type Layout } from "segno/web";

const DEMOS = [
  ["/booking", "Book a room", "Three pages and a payment in one function. It survives a restart, and Back works."],
  ["/guess", "Guess the number", "A loop that asks until you have it."],
  ["/multicounter", "Counters", "Three children in slots. A click patches only one."],
  ["/todo", "To-do list", "Rows change their parent's state by reference, and call an editor in a slot."],
  ["/wizard", "Wizard", "Steps whose own Back button is an answer."],
  ["/chat", "Chat", "Publish and subscribe. Open it in two windows."],
  ["/calendar", "Calendar", "A component that answers with a day."],
  ["/file-upload", "File upload", "A form that works with JavaScript off."],
  ["/clock", "Clocks", "Timers on the server, which leave your typing alone."],
  ["/seaside-todo", "Tasks with accounts", "Log in, filter, sort, and edit with a form made from descriptions."],
] as const;

export const layout: Layout = ({ path, head, content }) => {
  const [, title, summary] = DEMOS.find(([own]) => own === path) ?? [
    path,
    "Pages as function calls",
    "Each demo is ordinary TypeScript that shows a page and waits for its answer.",
  ];
  return (
    <html lang="en">
      <head>
        {head}
        <title>{title} · Segno</title>
        <link rel="stylesheet" href="/site.css" />
        <link rel="icon" href="data:image/png," />
      </head>
      <body>
        <header>
          <a class="brand" href="/">
            Segno
          </a>
          {path !== "/" && <a href="/">All demos</a>}
        </header>
        <main>
          <h1>{title}</h1>
          <p class="lead">{summary}</p>
          {content}
        </main>
      </body>
    </html>
  );
};

export const index = component({
  name: "demo/index",
  render: () => (
    <ul class="demos">
      {DEMOS.map(([path, title, summary]) => (
        <li>
          <a class="card" href={path}>
            <strong>{title}</strong>
            <span class="quiet">{summary}</span>
          </a>
        </li>
      ))}
    </ul>
  ),
});
