// Pieces of markup that several pages share.
import type { Child } from "segno/web";
import { format } from "../web/days.js";
import { arrivalOf, type Leg, type Wish } from "./catalogue.js";

const STAGES = ["Trip", "Route", "Stay", "Pay", "Done"] as const;

const twoDigits = (n: number): string => String(n).padStart(2, "0");

export const clock = (minutes: number): string => `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;

export const duration = (minutes: number): string => `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)}`;

export const count = (n: number, noun: string): string => `${n}\u00a0${noun}${n === 1 ? "" : "s"}`;

export const describe = ({ day, travellers }: Wish): string =>
  `${format(day, { dateStyle: "full" })} · ${count(travellers, "traveller")}`;

interface StageProps {
  name: (typeof STAGES)[number];
  title: string;
  lead?: string;
  children: Child;
}

export function Stage({ name, title, lead, children }: StageProps) {
  return (
    <section class="card stack">
      <ol class="steps">
        {STAGES.map((stage, index) => (
          <li class={index <= STAGES.indexOf(name) && "reached"} aria-current={stage === name ? "step" : undefined}>
            {stage}
          </li>
        ))}
      </ol>
      <div>
        <h2>{title}</h2>
        {lead && <p class="quiet">{lead}</p>}
      </div>
      {children}
    </section>
  );
}

export const Problem = ({ text }: { text: string | undefined }) =>
  text && (
    <p class="problem" role="alert">
      {text}
    </p>
  );

export function Legs({ legs }: { legs: readonly Leg[] }) {
  return (
    <ol class="legs">
      {legs.map((leg) => (
        <li>
          <span class={["mode", leg.mode.toLowerCase()]}>{leg.mode}</span>
          <span>
            {leg.from} to {leg.to}
          </span>
          <span class="quiet times">
            {clock(leg.departs)}–{clock(arrivalOf(leg))}
          </span>
        </li>
      ))}
    </ol>
  );
}
