// The table of orders. It shows a page of rows at a time, so that a long book stays quick.

import { iconButton, menu, saved, textField } from "./controls.js";
import { h } from "./dom.js";
import { capital, number } from "./format.js";
import { change, hold, show, state, ui } from "./store.js";

const PAGE_ROWS = 50;
const LETTERS = { least: 9, most: 32 }; // the width of a column
const ROLE_LABELS = {
  ignore: "Not used",
  group: "Plan apart by",
  text: "Text to carry",
  name: "Order name",
  due: "Due date",
};
const UNIT_LABELS = { dmy: "day first", mdy: "month first" };
const FIGURES = /width|quantity|weight|length|diameter|core|thick|gramm|dens|toler|run|least|most/;

const roleLabel = (role) => ROLE_LABELS[role] ?? capital(role);
const classesOf = (role) => [role === "ignore" && "unused", FIGURES.test(role) && "figure"];
const cellAt = (row, column) => `.sheet [data-row="${row}"] [data-column="${column}"]`;

/** The positions of the rows that Find lets through. */
function found({ rows }) {
  const wanted = ui.find.trim().toLowerCase();
  const matches = (at) => rows[at][0].some((cell) => cell.toLowerCase().includes(wanted));
  return [...rows.keys()].filter((at) => !wanted || matches(at));
}

const pageOf = (rows) => Math.max(Math.min(ui.page, Math.ceil(rows.length / PAGE_ROWS) - 1), 0);

/** With no row, it goes to the column's menu. */
export function goToCell(row, column) {
  if (row === null) return show({ focus: `.sheet th:nth-child(${column + 3}) select` });
  if (!found(state.work.orders).includes(row)) ui.find = "";
  const page = Math.floor(found(state.work.orders).indexOf(row) / PAGE_ROWS);
  show({ page, focus: cellAt(row, column) });
  document.activeElement.select?.();
}

export function pager(orders) {
  const rows = found(orders);
  const page = pageOf(rows);
  const last = Math.min((page + 1) * PAGE_ROWS, rows.length);
  if (rows.length <= PAGE_ROWS) return null;
  return h(
    "div.pager",
    `${number(page * PAGE_ROWS + 1)}–${number(last)} of ${number(rows.length)}`,
    iconButton("left", "Previous rows", () => show({ page: page - 1 }), { disabled: !page }),
    iconButton("right", "Next rows", () => show({ page: page + 1 }), {
      disabled: last === rows.length,
    }),
  );
}

export function sheet(orders) {
  const rows = found(orders);
  const shown = rows.slice(pageOf(rows) * PAGE_ROWS).slice(0, PAGE_ROWS);
  const all = onOff(
    rows,
    rows.every((at) => orders.rows[at][1]),
    ui.find ? "Plan the orders found" : "Plan all orders",
  );
  return h(
    "div.scroll",
    h(
      "table.sheet",
      { onkeydown: (event) => move(event, rows), onpaste: paste },
      h(
        "thead",
        h(
          "tr",
          h("th.narrow", all),
          h("th.narrow", h("span.muted.small", "Read as")),
          orders.columns.map((_, at) => head(orders, at, shown)),
          h("td"),
        ),
      ),
      h(
        "tbody",
        shown.map((at) => row(orders, at)),
      ),
    ),
    !rows.length && h("p.empty", ui.find ? `No order has “${ui.find}”.` : "There are no orders."),
  );
}

function onOff(rows, checked, label) {
  const onchange = ({ target }) => {
    hold(target);
    change("switch_rows", { rows, on: target.checked });
  };
  return h("input", { type: "checkbox", checked, "aria-label": label, title: label, onchange });
}

function head({ columns, rows, faults }, column, shown) {
  const {
    heading,
    role,
    unit,
    read: [readRole, readUnit],
  } = columns[column];
  const roles = Object.entries(state.setup.roles).map(([name, help]) => [
    name,
    roleLabel(name),
    help,
  ]);
  const units = [
    ...new Set([readUnit, unit, ...(state.setup.units[role || readRole] ?? [])]),
  ].filter(Boolean);
  const longest = Math.max(
    heading.length,
    LETTERS.least,
    ...shown.map((at) => rows[at][0][column].length),
  );
  const wrong = faults.some(
    (fault) =>
      fault.row === null &&
      (fault.column === column || (fault.column === null && readRole === "ignore")),
  );
  return h(
    "th",
    { scope: "col", "--letters": Math.min(longest, LETTERS.most), class: classesOf(readRole) },
    textField("set_heading", { column }, { value: heading, "aria-label": `Heading ${column + 1}` }),
    h(
      "div.reading",
      menu(
        [...roles, ...(role ? [["", "As found"]] : [])],
        saved((role) => change("set_role", { column, role })),
        {
          value: role || readRole,
          title: state.setup.roles[role || readRole],
          class: [role && "chosen", wrong && "doubted"],
          "aria-label": `${heading} is read as`,
        },
      ),
      Object.hasOwn(state.setup.units, role || readRole) &&
        menu(
          [
            ["", readUnit ? "as found" : "unit"],
            ...units.map((name) => [name, UNIT_LABELS[name] ?? name]),
          ],
          saved((unit) => change("set_unit", { column, unit })),
          { value: unit || readUnit, class: unit && "chosen", "aria-label": `${heading} is in` },
        ),
    ),
  );
}

function row({ columns, rows, faults }, at) {
  const [cells, on] = rows[at];
  const place = `row ${at + state.setup.firstRow}`;
  const fault = faults.find(({ row }) => row === at);
  const cell = (value, column) => {
    const wrong = Boolean(fault) && (fault.column ?? 0) === column;
    return h(
      "td",
      { class: classesOf(columns[column].read[0]) },
      textField(
        "set_cell",
        { row: at, column },
        {
          value,
          class: "cell",
          "data-column": column,
          "aria-label": `${columns[column].heading}, ${place}`,
          "aria-invalid": wrong,
          "aria-describedby": wrong ? `fault-${at}` : null,
        },
      ),
    );
  };
  return [
    h(
      "tr",
      { key: at, "data-row": at, class: !on && "off" },
      h("td.narrow", onOff([at], on, `Plan ${place}`)),
      h("th.narrow", { scope: "row" }, at + state.setup.firstRow),
      cells.map(cell),
      h(
        "td",
        iconButton("close", `Delete ${place}`, () => change("delete_row", { row: at })),
      ),
    ),
    fault && remark(fault, columns.length),
  ];
}

/** A fault's message starts under its cell, or ends there if the cell is far to the right. */
function remark({ message, row, column }, columns) {
  const ends = column > columns / 2;
  const [first, last] = ends ? [0, column + 1] : [column ?? 0, columns];
  const props = { colspan: last - first, id: `fault-${row}`, class: ends && "figure" };
  return h("tr.remark", h("td", { colspan: 2 + first }), h("td", props, h("span", message)));
}

function placeOf(cell) {
  return { row: Number(cell.closest("tr").dataset.row), column: Number(cell.dataset.column) };
}

/** Enter and the arrows move between rows, as in a spreadsheet. */
function move(event, rows) {
  const steps = {
    ArrowUp: -1,
    ArrowDown: 1,
    Enter: event.shiftKey ? -1 : 1,
    PageUp: -PAGE_ROWS,
    PageDown: PAGE_ROWS,
  };
  const modified = event.ctrlKey || event.metaKey || event.isComposing;
  if (!event.target.matches(".cell") || !steps[event.key] || modified) return;
  event.preventDefault();
  const { row, column } = placeOf(event.target);
  const at = Math.min(Math.max(rows.indexOf(row) + steps[event.key], 0), rows.length - 1);
  goToCell(rows[at], column);
}

/** Several cells that are pasted into one fill a block from there. */
function paste(event) {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!event.target.matches(".cell") || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  if (ui.find)
    show({
      message: "Clear Find before you paste several cells, or rows that it hides would be changed.",
    });
  else change("paste_cells", { ...placeOf(event.target), text });
}
