// Numbers and counts as a planner reads them.

import { state } from "./store.js";

const FINEST_INCH = 64;
const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const priced = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const number = (value) => grouped.format(value);
export const cost = (value) => priced.format(value);
export const percent = (share) => `${(100 * share).toFixed(2)}%`;
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** A width as it is read off a rule: 24 3/4 in inches, and otherwise 24.75. */
export function size(width) {
  const exact = Number(width.toFixed(6));
  let [top, bottom] = [(exact % 1) * FINEST_INCH, FINEST_INCH];
  if (state.work.unit !== "in" || top <= 0 || !Number.isInteger(top)) return String(exact);
  while (top % 2 === 0) [top, bottom] = [top / 2, bottom / 2];
  return `${Math.floor(exact) || ""} ${top}/${bottom}`.trim();
}

export const sized = (width) => `${size(width)} ${state.work.unit}`.trim();

/** Neighbours that are alike, as { value, first, count }. */
export function runsOf(values, key = (value) => value) {
  const runs = [];
  values.forEach((value, at) => {
    if (at && key(values[at - 1]) === key(value)) runs.at(-1).count += 1;
    else runs.push({ value, first: at, count: 1 });
  });
  return runs;
}

export const times = ({ value, count }) => (count > 1 ? `${count} × ` : "") + size(value);
export const layout = (cuts) => runsOf(cuts).map(times).join(" + ");
