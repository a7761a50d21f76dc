import { answer, call, component, inform } from "segno/web";
import { addDays, format, today } from "./days.js";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

const firstOf = (day: string): string => `${day.slice(0, 7)}-01`;

export const calendar = component({
  name: "demo/calendar",
  doc: "Answers with the day that is picked, or with undefined.",
  init: (props: { near: string }) => ({ first: firstOf(props.near) }),
  handle: {
    previous: ({ state }) => ({ first: firstOf(addDays(state.first, -1)) }),
    next: ({ state }) => ({ first: firstOf(addDays(state.first, 31)) }),
    pick: (_self, day: string) => answer(day),
    cancel: () => answer(),
  },
  render({ props, state: { first }, on }) {
    const monday = addDays(first, -((new Date(first).getUTCDay() + 6) % 7));
    const days = Array.from({ length: 6 * 7 }, (_, index) => addDays(monday, index));
    return (
      <section class="card stack calendar">
        <div class="row">
          <button onClick={on("previous")} aria-label="Previous month">
            ‹
          </button>
          <h2 class="grow" aria-live="polite">
            {format(first, { month: "long", year: "numeric" })}
          </h2>
          <button onClick={on("next")} aria-label="Next month">
            ›
          </button>
        </div>
        <div class="days">
          {WEEKDAYS.map((name) => (
            <small class="quiet">{name}</small>
          ))}
          {days.map((day) => (
            <button
              class={firstOf(day) !== first && "quiet"}
              onClick={on("pick", day)}
              aria-label={format(day, { dateStyle: "long" })}
              aria-current={day === props.near ? "date" : undefined}
            >
              {Number(day.slice(8))}
            </button>
          ))}
        </div>
        <button onClick={on("cancel")}>Cancel</button>
      </section>
    );
  },
});

export const calendarDemo = component({
  name: "demo/calendar-flow",
  flow() {
    "use cps";
    for (let day = call(calendar, { near: today() }); day !== undefined; day = call(calendar, { near: day }))
      inform(`You picked ${format(day, { dateStyle: "full" })}.`);
  },
});
