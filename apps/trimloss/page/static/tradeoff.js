// Waste against the number of patterns, for each product, and the choice of a point.

import { frontChart } from "./charts.js";
import { button, firstOf, table } from "./controls.js";
import { h } from "./dom.js";
import { cost, counted, number, percent } from "./format.js";
import { search } from "./searching.js";
import { change, searching, state } from "./store.js";

const FIRST_JOBS = 10;

export function tradeoffView() {
  const { fronts } = state.work;
  const start = (label, props) =>
    button(label, () => search("tradeoff"), { disabled: searching(), ...props });
  if (!fronts) {
    return h(
      "section.card.empty",
      h("h2", "Fewer patterns mean fewer knife changes, but usually more waste"),
      h(
        "p.muted",
        "See the best plan for each number of patterns, and pick the one that suits the shift.",
      ),
      start("Work out the trade-off", { class: "primary" }),
    );
  }
  const [shown, more] = firstOf("fronts", fronts, FIRST_JOBS);
  return [
    shown.map(front),
    more,
    h(
      "p.legend",
      h(
        "span",
        "A plan is proved if none with that many patterns or fewer uses less in reels and surplus.",
      ),
      h("span", "Picking one replaces that product's patterns, locked ones too."),
      start("Work it out again", { class: "link" }),
    ),
  ];
}

/** The same patterns give the same text, in whatever order they run. */
const signature = (patterns) =>
  patterns
    .map(({ stock_width, runs, cuts }) => [stock_width, runs, cuts.toSorted()].join())
    .sort()
    .join(";");

function front({ name, points, reason }, job) {
  const { plan } = state.work;
  const own = plan?.patterns.filter((pattern) => pattern.job === name) ?? [];
  const used = points.findIndex(({ patterns }) => signature(patterns) === signature(own));
  const waste = plan?.jobs?.find((each) => each.name === name)?.waste;
  const present = used < 0 && own.length > 0 && waste !== undefined && { count: own.length, waste };
  const pick = (point) => searching() || point === used || change("pick_point", { job, point });
  const row = ({ patterns, reels, waste, proved }, point) =>
    h(
      "tr",
      { class: point === used && "used" },
      [h("b", patterns.length), percent(waste), number(reels), cost(points[point].cost)].map(
        (text) => h("td.figure", text),
      ),
      h("td", proved ? "proved" : h("span.muted", "best found")),
      h(
        "td.figure",
        button(point === used ? "In use" : "Use", () => pick(point), {
          "aria-label": `Use ${counted(patterns.length, "pattern")}${name ? ` for ${name}` : ""}`,
          "aria-pressed": point === used,
          disabled: searching(),
        }),
      ),
    );
  return h(
    "section.card.job",
    h("div.title", h("h2", name || "All orders")),
    points.length
      ? h(
          "div.front",
          frontChart(points, used, present, pick),
          table(["#Patterns", "#Waste", "#Reels", "#Cost", "Status", ""], points.map(row)),
        )
      : h("p.empty", reason),
  );
}
