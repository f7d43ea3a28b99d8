// The second step: the stock, and the rules and costs of the machine.

import { button, iconButton, menu, saved, textField } from "./controls.js";
import { h } from "./dom.js";
import { choose, download } from "./files.js";
import { change, searching, state } from "./store.js";

const LOT_FIELDS = {
  width: ["Width", "needed"],
  count: ["Reels in store", "any number"],
  cost: ["Cost of a reel", "by its width"],
  name: ["Name of the lot", ""],
  product: ["Only for", "any product"],
};

export function machineView() {
  const groups = Map.groupBy(
    Object.keys(state.setup.fields),
    (name) => state.setup.fields[name].group,
  );
  groups.delete("");
  return h(
    "fieldset",
    { disabled: searching() },
    h(
      "div.heading",
      h(
        "div",
        h("h1", "Machine and stock"),
        h(
          "p.muted",
          "Only a stock width is needed. An empty field takes the default that it shows.",
        ),
      ),
      h(
        "div.row",
        button("Load a machine file", () => choose("machine"), { icon: "open" }),
        button("Save as a machine file", () => download("machine.toml"), { icon: "save" }),
      ),
    ),
    h("div.supply", stock(), h("section.card", h("h2", "Machine"), field("name"), unitField())),
    h(
      "div.groups",
      [...groups].map(([title, names]) => h("section.card", h("h2", title), names.map(field))),
    ),
  );
}

function stock() {
  const { lots } = state.work.machine;
  const unit = (name) => (name === "width" && state.work.unit ? ` (${state.work.unit})` : "");
  const headings = Object.entries(LOT_FIELDS).map(([name, [label]]) => h("th", label + unit(name)));
  const add = async () => {
    await change("add_lot");
    document.querySelector(".lots tbody tr:last-child input").focus();
  };
  return h(
    "section.card",
    h("h2", "Stock"),
    h(
      "p.muted.small",
      "The reels, coils or bars that you cut from. “Only for” takes a product, such as grade = Kraft.",
    ),
    h("table.lots", h("thead", h("tr", headings, h("td"))), h("tbody", lots.map(lotRow))),
    h(
      "div.row",
      button("Add stock", add, { icon: "add" }),
      button("Open a stock list", () => choose("stock"), { icon: "open" }),
    ),
  );
}

function lotRow(texts, lot) {
  const cell = ([name, [label, placeholder]]) => {
    const [props, fault] = judged(`lot.${lot}.${name}`);
    const own = {
      value: texts[name] ?? "",
      placeholder,
      "aria-label": `${label}, stock ${lot + 1}`,
    };
    return h("td", textField("set_lot", { lot, name }, { ...own, ...props }), fault);
  };
  const remove = iconButton("close", `Delete stock ${lot + 1}`, () =>
    change("delete_lot", { lot }),
  );
  return h("tr", Object.entries(LOT_FIELDS).map(cell), h("td", remove));
}

/** The props that mark a field as wrong, and its message. */
function judged(key) {
  const fault = state.work.machine.faults[key];
  const props = {
    id: key,
    "aria-invalid": Boolean(fault),
    "aria-describedby": `${key}-fault ${key}-help`,
  };
  return [props, fault && h("p.wrong", { id: `${key}-fault`, role: "alert" }, fault)];
}

function labelled(name, control, fault) {
  const { label, help } = state.setup.fields[name];
  return h(
    "div.setting",
    h("label", { for: name }, label),
    control,
    h("p.help", { id: `${name}-help` }, help),
    fault,
  );
}

function field(name) {
  const { unit, default: placeholder } = state.setup.fields[name];
  const [props, fault] = judged(name);
  const value = state.work.machine.fields[name] ?? "";
  const input = textField(
    "set_field",
    { name },
    { ...props, value, placeholder, type: unit === "date" ? "date" : "text" },
  );
  const shown = { width: state.work.unit, date: "" }[unit] ?? unit;
  return labelled(name, h("div.measured", input, shown && h("span", shown)), fault);
}

function unitField() {
  const units = [["", "As the orders"], ...state.setup.planUnits.map((unit) => [unit, unit])];
  const send = saved((text) => change("set_field", { name: "unit", text }));
  return labelled(
    "unit",
    menu(units, send, { id: "unit", value: state.work.machine.fields.unit ?? "" }),
  );
}
