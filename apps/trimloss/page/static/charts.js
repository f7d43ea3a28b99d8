// The two charts: cost and bound over time, and waste against patterns.

import { h } from "./dom.js";
import { counted, number, percent } from "./format.js";

const MOST_TICKS = 5;

const scale = (low, high, from, to) => (value) =>
  high > low ? from + ((value - low) / (high - low)) * (to - from) : (from + to) / 2;

/** Round values that span a range, in steps of at least `finest`. */
function ticks(low, high, finest) {
  const rough = Math.max((high - low) / MOST_TICKS, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((each) => each >= rough);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

export function progressChart({ trace, elapsed, seconds, ending }) {
  const [width, height, right] = [280, 76, 236];
  const values = trace.flatMap(([, cost, bound]) => [cost, bound ?? cost]);
  const x = scale(0, ending ? elapsed : Math.max(seconds, elapsed), 2, right);
  const y = scale(Math.min(...values), Math.max(...values), height - 15, 15);
  const line = (name, column, nudge) => {
    const known = trace.filter((point) => point[column] !== null);
    if (!known.length) return null;
    const steps = known.map(
      (point, at) => (at ? `H${x(point[0])}V` : `M${x(point[0])} `) + y(point[column]),
    );
    const label = { x: x(elapsed) + 5, y: y(known.at(-1)[column]) + nudge };
    return h(
      `g.${name}`,
      h("path", { d: `${steps.join("")}H${x(elapsed)}` }),
      h("text", label, name),
    );
  };
  const props = {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": "The cost and the bound during the search",
  };
  return h("svg.chart.trace", props, line("bound", 2, 11), line("cost", 1, -2));
}

/** `present` is the plan in use, if that is none of the points. */
export function frontChart(points, used, present, pick) {
  const [width, height, left, bottom] = [520, 220, 56, 178];
  const spots = points.map(({ patterns, waste }) => ({ count: patterns.length, waste }));
  const all = present ? [...spots, present] : spots;
  const counts = ticks(
    Math.min(...all.map(({ count }) => count)),
    Math.max(...all.map(({ count }) => count)),
    1,
  );
  const wastes = ticks(0, Math.max(...all.map(({ waste }) => waste), 0.001), 0.0001);
  const x = scale(counts[0], counts.at(-1), left + 30, width - 40);
  const y = scale(0, wastes.at(-1), bottom, 22);
  const at = ({ count, waste }) => ({ cx: x(count), cy: y(waste) });
  const dot = (spot, point) =>
    h(
      "g.point",
      { class: point === used && "used", onclick: () => pick(point) },
      h("title", `${counted(spot.count, "pattern")}, ${percent(spot.waste)} waste`),
      h("circle.target", { ...at(spot), r: 18 }),
      h("circle", { ...at(spot), r: 6 }),
    );
  return h(
    "svg.chart",
    {
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": "Waste against the number of patterns, as in the table",
    },
    wastes.map((waste) => [
      h("path.rule", { d: `M${left} ${y(waste)}H${width}` }),
      h("text.end", { x: left - 8, y: y(waste) + 4 }, `${number(100 * waste)}%`),
    ]),
    counts.map((count) => h("text.middle", { x: x(count), y: bottom + 19 }, count)),
    h("text.middle", { x: (left + width) / 2, y: height - 4 }, "Patterns"),
    h("text.end", { x: left - 8, y: 10 }, "Waste"),
    h("path.curve", {
      d: `M${spots.map(({ count, waste }) => `${x(count)} ${y(waste)}`).join("L")}`,
    }),
    present &&
      h(
        "g.present",
        h("circle", { ...at(present), r: 10 }),
        h("text.middle", { x: x(present.count), y: y(present.waste) - 15 }, "your plan"),
      ),
    spots.map(dot),
  );
}
