// The frame of the page: its three steps, Undo, Plan, and messages.

import { banner, button, closeDialog, iconButton, menu } from "./controls.js";
import { h, patch } from "./dom.js";
import { listenForFiles } from "./files.js";
import { counted } from "./format.js";
import { machineView } from "./machine.js";
import { ordersView } from "./orders.js";
import { planView } from "./plan.js";
import { planLabel, search } from "./searching.js";
import { ask, connect, saving, searching, show, state, tell, ui } from "./store.js";

const VIEWS = { orders: ordersView, machine: machineView, plan: planView };
const SECONDS = [
  [2, "2 s"],
  [10, "10 s"],
  [30, "30 s"],
  [120, "2 min"],
  [600, "10 min"],
];

function draw() {
  patch(document.getElementById("page"), state.work ? page() : [offline()]);
  const dialog = document.querySelector("dialog");
  if (!ui.dialog) dialog.close();
  patch(dialog, ui.dialog ? [ui.dialog()] : []);
  if (ui.dialog && !dialog.open) dialog.showModal();
  if (location.hash !== `#${ui.tab}`) history.replaceState(null, "", `#${ui.tab}`);
  if (ui.focus) document.querySelector(ui.focus)?.focus();
  ui.focus = null;
}

const page = () => [
  h(
    "header",
    { inert: state.offline },
    h("img", { src: "static/icon.svg", alt: "trimloss" }),
    steps(),
    actions(),
  ),
  h(
    "div.alerts",
    state.offline && offline(),
    searching() &&
      ui.tab !== "plan" &&
      banner(
        "note",
        "A search is under way. Stop it, or wait for it, to change the orders or the machine.",
      ),
    state.work.notices.map((notice) => banner("warning", notice)),
  ),
  h("main", { key: ui.tab, class: ui.tab, inert: state.offline }, VIEWS[ui.tab]()),
  h(
    "div.toast",
    ui.message &&
      !ui.dialog &&
      banner(
        "fault",
        ui.message,
        iconButton("close", "Dismiss", () => tell(null)),
      ),
  ),
];

const offline = () =>
  banner("fault", [
    h("strong", "The server has stopped. "),
    "Your work is saved. Start trimloss serve again, and go on at the address that it opens.",
  ]);

function steps() {
  const { orders, machine, book, plan } = state.work;
  const faults = Object.keys(machine.faults).length;
  const step = (tab, number, label, done, wrong) =>
    h(
      "button.step",
      { "aria-current": ui.tab === tab && "step", onclick: () => show({ tab, message: null }) },
      h(
        "span.badge",
        { class: wrong ? "wrong" : done && "done", "aria-hidden": true },
        wrong ? "!" : done ? "✓" : number,
      ),
      label,
      wrong > 0 && h("span.unseen", `, ${counted(wrong, "fault")}`),
    );
  const ready = plan?.runnable && !plan.outdated && !plan.left.length;
  return h(
    "nav",
    { "aria-label": "Steps" },
    step(
      "orders",
      1,
      "Orders",
      orders?.rows.some(([cells, on]) => on && cells.some(Boolean)),
      orders?.faults.length,
    ),
    step("machine", 2, "Machine", machine.hasStock, faults),
    step("plan", 3, "Cutting plan", ready, book ? plan?.faults.length : 0),
  );
}

function actions() {
  const { undo, redo } = state.work;
  const stepButton = (way, word, label) =>
    iconButton(way, word, () => ask("step", { way }), {
      title: label ? `${word} ${label}` : word,
      disabled: !label || searching(),
    });
  const stop = (event) => event.detail < 2 && ask("stop"); // A double click on Plan is no Stop.
  return h(
    "div.actions",
    h(
      "span.saved",
      { class: saving() && "saving", title: `In ${state.setup.folder}` },
      undo || redo ? h("span", "Saved") : null,
    ),
    stepButton("undo", "Undo", undo),
    stepButton("redo", "Redo", redo),
    h(
      "label.limit",
      h("span", "Search for"),
      menu(SECONDS, (seconds) => show({ seconds: Number(seconds) }), {
        value: String(ui.seconds),
        "aria-label": "Search for",
      }),
    ),
    searching()
      ? button("Stop", stop, { id: "go", class: "stop", title: "Stop, and keep the best so far" })
      : button(planLabel(), () => search("plan"), {
          id: "go",
          class: "primary",
          title: "Ctrl+Enter",
        }),
  );
}

function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || ui.dialog || searching() || !state.work) return;
  const key = event.key.toLowerCase();
  const way = key === "y" || (key === "z" && event.shiftKey) ? "redo" : key === "z" && "undo";
  if (key === "enter") search("plan");
  else if (way && event.target.type !== "search" && (state.work[way] || saving()))
    ask("step", { way });
  else return;
  event.preventDefault();
}

document
  .querySelector("dialog")
  .addEventListener("close", ({ target }) => target.open || closeDialog());
addEventListener("keydown", shortcut);
listenForFiles();
await connect(draw);
const asked = location.hash.slice(1);
show({ tab: Object.hasOwn(VIEWS, asked) ? asked : state.work?.plan ? "plan" : "orders" });
