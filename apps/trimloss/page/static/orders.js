// The first step: getting orders in, and what is said above their table.

import { banner, button, icon, menu, saved } from "./controls.js";
import { h } from "./dom.js";
import { askForCells, askHowToRead, choose } from "./files.js";
import { counted, number } from "./format.js";
import { goToCell, pager, sheet } from "./sheet.js";
import { change, searching, show, state, ui } from "./store.js";

const MARKS = [
  ["", "As found"],
  ["point", "Point: 1,250.5"],
  ["comma", "Comma: 1.250,5"],
];
const MOST_NOTES = 50;

export function ordersView() {
  const { orders } = state.work;
  if (!orders) return welcome();
  return h(
    "fieldset",
    { disabled: searching() },
    heading(orders),
    h("div.stack", faults(orders), nextStep(), notes(orders)),
    h("section.card.table", toolbar(orders), sheet(orders)),
    h(
      "details.where",
      h("summary", `Saved in ${state.setup.folder}`),
      "There, this command plans the same orders: ",
      h("code", orders.command),
    ),
  );
}

async function startEmpty() {
  await change("new_sheet");
  goToCell(0, 0);
}

const welcome = () =>
  h(
    "section.welcome",
    h("h1", "Cut your orders with less waste"),
    h(
      "p.muted",
      "Bring in the orders, say what you cut them from, and get a plan that says how good it is.",
    ),
    h(
      "div.drop",
      icon("open"),
      h("h2", "Drop a CSV file or a workbook here"),
      h(
        "p.muted",
        "It needs a width and a quantity for each order. Names, grades, weights, tolerances and due dates are read too.",
      ),
      h(
        "div.row",
        button("Choose a file", () => choose("orders"), { class: "primary" }),
        button("Paste cells", askForCells),
        button("Type them in", startEmpty),
      ),
    ),
    h(
      "p",
      "No file at hand? ",
      button("Open the sample", () => change("open_sample"), { class: "link" }),
    ),
    h(
      "p.muted.small",
      `Nothing leaves this machine. Work is saved as it changes, in ${state.setup.folder}. `,
      `A file may have ${number(state.setup.mostOrders)} orders and ${state.setup.mostBytes / 1e6} MB.`,
    ),
  );

function heading({ name, rows }) {
  const { book } = state.work;
  const filled = rows.filter(([cells]) => cells.some(Boolean));
  const off = filled.filter(([, on]) => !on).length;
  const facts = [
    counted(filled.length - off, "order"),
    off && `${number(off)} switched off`,
    book && counted(book.pieces, "piece"),
    book?.jobs.length > 1 && `${counted(book.jobs.length, "product")}, planned apart`,
  ];
  const reread = ui.source && name.startsWith(ui.source.file.name);
  return h(
    "div.heading",
    h("div", h("h1", name), h("p.muted", facts.filter(Boolean).join(" · "))),
    h(
      "div.row",
      reread && button("Read it another way", () => askHowToRead(ui.source), { class: "link" }),
      button("Open a file", () => choose("orders"), { icon: "open" }),
      button("Paste cells", askForCells, { icon: "paste" }),
    ),
  );
}

function faults({ faults, columns }) {
  if (!faults.length) return null;
  const [{ message, row, column }] = faults;
  const place = [
    row !== null && `Row ${row + state.setup.firstRow}`,
    columns[column]?.heading,
  ].filter(Boolean);
  const others = faults.slice(1).map((fault) => fault.row + state.setup.firstRow);
  return banner(
    "fault",
    [
      place.length > 0 && h("strong", `${place.join(", ")}: `),
      message,
      others.length > 0 && ` Also see ${others.length > 1 ? "rows" : "row"} ${others.join(", ")}.`,
    ],
    button(row === null ? "Go to the columns" : "Go to the cell", () => goToCell(row, column ?? 0)),
  );
}

function nextStep() {
  if (state.work.machine.hasStock) return null;
  const go = () => show({ tab: "machine", focus: ".lots input" });
  const text = "Check what each column was read as, and then say what you cut from.";
  return banner("note", text, button("Next: the stock", go, { class: "primary" }));
}

const notes = ({ notes }) =>
  notes.length > 0 &&
  h(
    "details.banner.warning",
    { open: notes.length <= 3 },
    h("summary", `${counted(notes.length, "note")} on how the orders were read`),
    h(
      "ul",
      notes.slice(0, MOST_NOTES).map((note) => h("li", note)),
    ),
    notes.length > MOST_NOTES && `${number(notes.length - MOST_NOTES)} more are not shown.`,
  );

function toolbar(orders) {
  const addRow = async () => {
    await change("add_row");
    goToCell(state.work.orders.rows.length - 1, 0);
  };
  const addColumn = async () => {
    await change("add_column");
    show({ focus: ".sheet thead th:last-of-type input" });
  };
  return h(
    "div.toolbar",
    h("input", {
      type: "search",
      placeholder: "Find an order",
      "aria-label": "Find an order",
      value: ui.find,
      oninput: ({ target }) => show({ find: target.value, page: 0 }),
    }),
    button("Add an order", addRow, { icon: "add" }),
    button("Add a column", addColumn, { icon: "add" }),
    h(
      "label.inline",
      "Decimal mark",
      menu(
        MARKS,
        saved((mark) => change("set_decimal", { mark })),
        { value: orders.decimal },
      ),
    ),
    pager(orders),
  );
}
