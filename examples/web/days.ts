// Days as text such as "2030-03-14", which sorts and compares as the days do.

const DAY = 86_400_000;

const textOf = (time: number): string => new Date(time).toISOString().slice(0, 10);

export const today = (): string => textOf(Date.now() - new Date().getTimezoneOffset() * 60_000);

export const isDay = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && textOf(Date.parse(text)) === text;

export const addDays = (day: string, days: number): string => textOf(Date.parse(day) + days * DAY);

export const daysBetween = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY;

export const format = (day: string, options: Intl.DateTimeFormatOptions = { dateStyle: "medium" }): string =>
  new Date(day).toLocaleDateString("en-GB", { ...options, timeZone: "UTC" });
