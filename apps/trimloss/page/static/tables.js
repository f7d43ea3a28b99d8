// The plan as tables: what each order gets, and what differs from the last plan.

import { button, firstOf, table } from "./controls.js";
import { h } from "./dom.js";
import { totals } from "./figures.js";
import { counted, layout, number, size, sized } from "./format.js";
import { ask, searching, state } from "./store.js";

const FIRST_ROWS = 100;
const CHANGES = {
  new: ["New", "good"],
  dropped: ["Dropped", "bad"],
  runs: ["Other runs", "warn"],
  kept: ["Locked", "plain"],
  same: ["The same", "plain"],
};

const figure = (text) => h("td.figure", text);
const pill = (label, kind) => h(`span.pill.${kind}`, label);
const nothing = (text) => h("p.card.empty", text);

export function deliveriesView() {
  const { plan, book } = state.work;
  if (!plan.runnable) return nothing("This is shown once the plan keeps every rule.");
  const trouble = (order) => Boolean(order.left || order.late || !order.within_tolerance);
  const [orders, more] = firstOf(
    "orders",
    plan.orders.toSorted((a, b) => trouble(b) - trouble(a)),
    FIRST_ROWS,
  );
  const has = (key) => plan.orders.some((order) => order[key] !== null);
  const amount = (unit, key) => (order) =>
    order[`ordered_${key}`] !== null &&
    `${number(order[`produced_${key}`])} of ${number(order[`ordered_${key}`])} ${unit}`;
  const columns = [
    ["Order", (order) => order.name],
    book.jobs.length > 1 && ["Product", (order) => order.job],
    ["#Width", (order) => sized(order.width)],
    ["#Ordered", (order) => (order.optional ? "optional" : number(order.ordered))],
    ["#Accepts", accepts],
    ["#Cut", (order) => h("b", number(order.produced))],
    has("ordered_tonnes") && ["#Weight", amount("t", "tonnes")],
    has("ordered_metres") && ["#Length", amount("m", "metres")],
    has("due") && ["Due", (order) => order.due],
    has("finished") && ["Finished", (order) => order.finished],
    ["Result", result],
  ].filter(Boolean);
  const cell = (order, [heading, content]) =>
    h("td", { class: heading[0] === "#" && "figure" }, content(order));
  const rows = orders.map((order) =>
    h(
      "tr",
      columns.map((column) => cell(order, column)),
    ),
  );
  return [
    h(
      "section.card.table",
      table(
        columns.map(([heading]) => heading),
        rows,
      ),
    ),
    more,
  ];
}

function accepts({ least, most }) {
  if (most === null) return `${number(least)} or more`;
  return least === most ? number(least) : `${number(least)} to ${number(most)}`;
}

function result({ left, late, within_tolerance, surplus, produced, ordered, optional }) {
  if (left) return pill(`${number(left)} left to cut`, "bad");
  if (late) return pill("Late", "bad");
  if (!within_tolerance) return pill("Outside tolerance", "warn");
  if (optional) return pill(produced ? "Fills trim" : "Not cut", "plain");
  if (surplus) return pill(`${number(surplus)} over`, "plain");
  return produced < ordered
    ? pill(`${number(ordered - produced)} under, accepted`, "plain")
    : pill("Filled", "good");
}

export function comparisonView() {
  const { plan, undo } = state.work;
  if (!plan.runnable) return nothing("This is shown once the plan keeps every rule.");
  if (!plan.last)
    return nothing(
      "There is no earlier plan. Change something and plan again, and the two are compared here.",
    );
  const rows = totals(plan).map(({ label, last, now, change }) =>
    h("tr", h("th", label), [last, h("b", now), change].map(figure)),
  );
  const [patterns, more] = firstOf("changes", plan.changes.patterns, FIRST_ROWS);
  const [orders, moreOrders] = firstOf("changed orders", plan.changes.orders, FIRST_ROWS);
  return h(
    "div.comparison",
    h(
      "div",
      h("section.card.table", table(["Total", "#Last plan", "#This plan", "#Change"], rows)),
      orders.length > 0 &&
        h(
          "section.card.table",
          table(
            [`${counted(plan.changes.orders.length, "order")} changed`, "#Width", "#Was", "#Is"],
            orders.map(orderRow),
          ),
        ),
      moreOrders,
      undo &&
        button(`Undo ${undo}`, () => ask("step", { way: "undo" }), {
          icon: "undo",
          disabled: searching(),
        }),
    ),
    h(
      "div",
      h(
        "section.card.table",
        table(["#Pattern", "Change", "Pieces", "#From", "#Runs"], patterns.map(patternRow)),
      ),
      more,
    ),
  );
}

const orderRow = ({ name, width, ordered_before, ordered }) =>
  h(
    "tr",
    h("td", name),
    figure(size(width)),
    figure(number(ordered_before)),
    figure(number(ordered)),
  );

const patternRow = ({ change, job, number: place, cuts, stock_width, runs, runs_before }) =>
  h(
    "tr",
    figure(place),
    h("td", pill(...CHANGES[change])),
    h("td", layout(cuts), job && h("small", job)),
    figure(size(stock_width)),
    figure(
      runs && runs_before && runs !== runs_before
        ? `${runs_before} → ${runs}`
        : (runs ?? runs_before),
    ),
  );
