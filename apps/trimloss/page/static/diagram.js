// One pattern across its reel, to scale.

import { h } from "./dom.js";
import { layout, runsOf, size, sized, sum, times } from "./format.js";
import { state } from "./store.js";

const MOST_DRAWN = 40; // Beyond this many pieces, neighbours of one width are drawn as one.

export const jobOf = (pattern) => state.work.book?.jobs.find(({ name }) => name === pattern.job);

export function trimOf({ stock_width, cuts }) {
  return stock_width - sum(cuts) - (state.work.book?.kerf ?? 0) * Math.max(cuts.length - 1, 0);
}

/** Each ordered width of a job has its colour. Any other width has none. */
export function tint(job, width) {
  const rank = job?.widths.findIndex(([each]) => each === width) ?? -1;
  return rank < 0 ? null : state.setup.tints[rank % state.setup.tints.length];
}

/** A pattern that has passed the checker also has its knives, its orders and any remnant. */
export function diagram(pattern, widest) {
  const { cuts, stock_width, knives, knives_moved = [], orders, remnant } = pattern;
  const [job, kerf] = [jobOf(pattern), state.work.book?.kerf ?? 0];
  const across = (left, width) => ({ "--left": left / widest, "--width": width / widest });
  let left = knives ? knives.at(-cuts.length) - cuts[0] : 0;
  const piece = (run) => {
    const width = run.count * (run.value + kerf) - kerf;
    const shares = orders?.slice(run.first, run.first + run.count).flat() ?? [];
    const names = [...new Set(shares.map(({ name }) => name ?? "filler"))]
      .filter(Boolean)
      .join(", ");
    const props = {
      ...across(left, width),
      "--tint": tint(job, run.value),
      title: `${times(run)} ${names}`,
    };
    left += width + kerf;
    return h("div.piece", props, h("b", times(run)), names && h("span", names));
  };
  const apart = cuts.length <= MOST_DRAWN;
  const pieces = apart ? cuts.map((value, first) => ({ value, first, count: 1 })) : runsOf(cuts);
  return h(
    "div.diagram",
    { role: "img", "aria-label": `${layout(cuts) || "Nothing"} from ${sized(stock_width)}` },
    h("div.reel", across(0, stock_width)),
    pieces.map(piece),
    remnant > 0 &&
      h("div.piece.remnant", across(left, remnant), h("b", size(remnant)), h("span", "to stock")),
    left - kerf > stock_width + 1e-9 &&
      h("div.beyond", across(stock_width, left - kerf - stock_width)),
    apart && knives_moved.map((at) => h("i.knife", across(at, 0))),
  );
}
