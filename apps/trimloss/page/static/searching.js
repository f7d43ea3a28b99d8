// Starting a search, and telling how it goes and how it ended.

import { banner, button } from "./controls.js";
import { h } from "./dom.js";
import { ask, change, searching, settled, show, state, ui } from "./store.js";

const locked = () =>
  state.work.plan?.patterns.flatMap((pattern, at) => (pattern.locked ? [at] : [])) ?? [];

export const planLabel = (again = "Plan") => (locked().length ? "Plan the rest" : again);

/** What must be put right before there can be a plan: [message, tab, field], or else nothing. */
export function obstacle() {
  const { orders, machine, book } = state.work;
  const wrong = "main [aria-invalid=true]";
  if (book) return null;
  if (!orders) return ["Open the orders first.", "orders", "main button"];
  if (Object.keys(machine.faults).length)
    return ["A setting of the machine has a fault.", "machine", wrong];
  if (!machine.hasStock)
    return ["Give the width of the stock that you cut from.", "machine", ".lots input"];
  if (orders.faults.length)
    return ["The orders have a fault.", "orders", "main .banner.fault button"];
  return ["No order is filled in and switched on.", "orders", ".sheet tbody .cell"];
}

export async function search(goal) {
  await settled();
  if (obstacle()) {
    const [message, tab, focus] = obstacle();
    return show({ message, tab, focus });
  }
  Object.assign(ui, {
    tab: "plan",
    view: goal === "tradeoff" ? "tradeoff" : "patterns",
    shown: {},
  });
  await ask("start", { goal, seconds: ui.seconds });
}

function unlockAndPlan() {
  change("lock", { patterns: locked(), locked: false });
  search("plan");
}

export function progress() {
  if (!searching()) return null;
  const { goal, elapsed, seconds, compiling, stopping } = state.run;
  const doing = goal === "tradeoff" ? "Working out the trade-off" : "Looking for a better plan";
  const time = `${Math.min(Math.floor(elapsed), seconds)} of ${seconds} s`;
  const text =
    elapsed === null ? "Starting the solver." : `${doing}: ${time}. Stop keeps the best so far.`;
  return h(
    "div.progress",
    { "--done": Math.min(elapsed / seconds, 1) },
    h("span.spinner"),
    stopping ? "Stopping, and keeping the best so far." : text,
    (elapsed === null || compiling) &&
      h("span.belated", "At its first use on a machine, the solver takes a minute to compile."),
  );
}

/** Why the last search gave no plan, if it gave none. */
export function ending() {
  const { goal, ending } = state.run ?? {};
  const said = (kind, title, ...actions) =>
    banner(kind, [h("strong", title), " ", ending.message], actions);
  const partly = goal === "plan" && button("Plan as much as can be made", () => search("partial"));
  switch (ending?.kind) {
    case "infeasible":
      return said("fault", "No plan can fill every order.", partly);
    case "unknown":
      return said(
        "warning",
        "No plan was found; a longer search or looser rules may find one.",
        partly,
      );
    case "refused":
      return said(
        "fault",
        "That cannot be planned.",
        locked().length > 0 && button("Unlock all and plan", unlockAndPlan),
      );
    case "failed":
      return said(
        "fault",
        "The solver failed. Your work is safe.",
        button("Try again", () => search(goal)),
      );
    default:
      return null;
  }
}
