// The totals of a plan, beside those of the last one.

import { h } from "./dom.js";
import { cost, number, percent } from "./format.js";

const TOTALS = [
  ["waste", "Waste", percent],
  ["reels", "Reels", number],
  ["patterns", "Patterns", number],
  ["knife_moves", "Knife moves", number],
  ["cost", "Cost", cost],
];

/** Each total as { key, label, now, last, change }, ready to show. Less is better in all. */
export function totals(plan) {
  const values = { ...plan, patterns: plan.patterns.length };
  return TOTALS.map(([key, label, write]) => {
    const difference = plan.last ? values[key] - plan.last[key] : 0;
    const amount = write(Math.abs(difference));
    // A plan that leaves orders uncut is no better for using less.
    const props = {
      class: !plan.left.length && (difference < 0 ? "better" : "worse"),
      title: "Against the last plan",
    };
    const change = amount !== write(0) && h("span", props, (difference < 0 ? "−" : "+") + amount);
    return {
      key,
      label,
      now: write(values[key]),
      last: plan.last && write(plan.last[key]),
      change,
    };
  });
}
