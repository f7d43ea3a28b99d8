// The third step: how good the plan is, what is wrong with it, and its four views.

import { progressChart } from "./charts.js";
import { banner, button } from "./controls.js";
import { h } from "./dom.js";
import { totals } from "./figures.js";
import { choose, download } from "./files.js";
import { cost, counted, number, sum } from "./format.js";
import { patternsView } from "./patterns.js";
import { ending, obstacle, planLabel, progress, search } from "./searching.js";
import { searching, show, state, ui } from "./store.js";
import { comparisonView, deliveriesView } from "./tables.js";
import { tradeoffView } from "./tradeoff.js";

const VIEWS = {
  patterns: ["Patterns", patternsView],
  deliveries: ["What each order gets", deliveriesView],
  comparison: ["Compare", comparisonView],
  tradeoff: ["Waste against patterns", tradeoffView],
};
const MEANINGS = {
  waste: "The share of the stock that is lost as trim, kerf or surplus",
  cost: "Reels, setups and surplus, as priced under Machine. By default the widest reel costs 1",
  bound: "It is proved that no plan costs less than this",
};
const MOST_FAULTS = 6;

export function planView() {
  const { plan, fronts } = state.work;
  if (!plan && !fronts) return [h("div.stack", ending()), noPlan()];
  const tab = ([view, [label]]) =>
    button(label, () => show({ view }), { "aria-pressed": ui.view === view });
  return [
    h("div.stack", ending(), plan && !searching() && problems(plan)),
    h(
      "section.card.summary",
      plan?.runnable && figures(plan),
      h("div.standing", progress() ?? verdict(plan)),
    ),
    h("div.heading", h("div.views", Object.entries(VIEWS).map(tab)), outputs(plan)),
    h("div", { key: ui.view }, plan || ui.view === "tradeoff" ? VIEWS[ui.view][1]() : noPlan()),
  ];
}

function noPlan() {
  const impossible = state.run?.ending?.kind === "infeasible";
  const [message, tab, focus] =
    obstacle() ?? (impossible ? ["Add stock or loosen a rule, and plan again.", "machine"] : []);
  if (searching()) return h("section.welcome", h("h1", "Planning"), progress());
  return h(
    "section.welcome",
    h("h1", "There is no plan yet"),
    h("p.muted", message ?? "A first plan comes at once, and gets better while you watch."),
    h(
      "div.row",
      message
        ? button(`Go to the ${tab}`, () => show({ tab, focus }), { class: "primary" })
        : button("Make a plan", () => search("plan"), { class: "primary" }),
      button("Open a plan file", () => choose("plan")),
    ),
  );
}

function problems(plan) {
  const again = button(planLabel("Plan again"), () => search("plan"));
  if (obstacle()) {
    const [message, tab, focus] = obstacle();
    const text = [h("strong", "This plan cannot be checked. "), message];
    return banner(
      "fault",
      text,
      button(`Go to the ${tab}`, () => show({ tab, focus })),
    );
  }
  if (plan.faults.length) {
    const more = plan.faults.length - MOST_FAULTS;
    const list = [...plan.faults.slice(0, MOST_FAULTS), more > 0 && `And ${number(more)} more.`];
    const items = list.filter(Boolean).map((fault) => h("li", fault));
    return banner(
      "fault",
      [h("strong", "This plan cannot be run as it stands."), h("ul", items)],
      again,
    );
  }
  if (plan.left.length) {
    const pieces = counted(sum(plan.left.map(({ left }) => left)), "piece");
    const text = [
      h("strong", `This plan leaves ${pieces} of ${counted(plan.left.length, "order")} uncut. `),
      plan.note,
    ];
    return banner(
      "warning",
      text,
      button("See which", () => show({ view: "deliveries" })),
      !plan.note && again,
    );
  }
  const changed =
    "The orders or the machine have changed. This plan still suits them, but there may be a better one.";
  return plan.outdated && banner("warning", changed, again);
}

function figures(plan) {
  const figure = ({ key, label, now, change }) =>
    h("div", h("dt", { title: MEANINGS[key] }, label), h("dd", h("b", { id: key }, now), change));
  const bound =
    plan.bound !== null && figure({ key: "bound", label: "Bound", now: cost(plan.bound) });
  return [
    h("dl.figures", totals(plan).map(figure), bound),
    state.run?.trace.length > (searching() ? 0 : 1) && progressChart(state.run),
  ];
}

/** Only the solver's proof makes a plan optimal. */
function verdict(plan) {
  if (!plan?.runnable)
    return h("p.muted", "The figures are shown once there is a plan that keeps every rule.");
  const among = plan.scope
    ? `, ${plan.scope.replace("kept patterns", "patterns that were locked")}`
    : "";
  const said = (kind, label, text) =>
    h("p", { id: "verdict", role: "status" }, h(`span.pill.${kind}`, label), text);
  if (plan.status === "optimal")
    return said("good", "Optimal", `It is proved that none costs less${among}.`);
  if (plan.left.length && plan.gap === null)
    return said(
      "warn",
      "Unfinished",
      "Its patterns keep the rules, and it can be run as far as it goes.",
    );
  if (plan.gap === null)
    return said("plain", "Checked", "It keeps every rule. Plan to learn how near the best it is.");
  const gap = `${Math.ceil(1000 * plan.gap - 1e-9) / 10}%`;
  return said(
    "plain",
    `Within ${gap} of the best`,
    `It keeps every rule. No plan can cost less than the bound${among}.`,
  );
}

function outputs(plan) {
  const off = { disabled: !plan?.runnable || searching() };
  return h(
    "div.row",
    button("Print the run sheet", () => open("run-sheet", "_blank", "noopener"), {
      icon: "print",
      ...off,
    }),
    button("Workbook", () => download("plan.xlsx"), { icon: "save", ...off }),
    button("Plan file", () => download("plan.json"), { icon: "save", ...off }),
    button("Stock left", () => download("remaining-stock.csv"), { icon: "save", ...off }),
  );
}
