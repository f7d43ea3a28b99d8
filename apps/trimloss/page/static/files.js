// Files and pasted cells on their way in, and files on their way out.

import { banner, button, closeDialog, dialog, menu } from "./controls.js";
import { h } from "./dom.js";
import { ask, fetched, settled, show, state, tell, ui } from "./store.js";

const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods,.gz,.zip";
const ACCEPTED = { orders: TABLES, stock: TABLES, machine: ".toml", plan: ".json" };
const TABS = { orders: "orders", stock: "machine", machine: "machine", plan: "plan" };
const DELIMITERS = [
  ["", "As found"],
  ["comma", "Comma"],
  ["semicolon", "Semicolon"],
  ["tab", "Tab"],
  ["space", "Spaces"],
];
const CHARSETS = [
  ["", "As found"],
  ["utf-8", "Unicode (UTF-8)"],
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp932", "Japanese"],
  ["gb18030", "Chinese"],
  ["cp949", "Korean"],
];

/** A file that is dropped anywhere is opened, and so are cells that are pasted outside a field. */
export function listenForFiles() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const dropping = (on) => document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    dropping(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || dropping(false));
  addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    dropping(false);
    for (const file of [...event.dataTransfer.files]) await upload(kindOf(file), file);
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const free = ui.tab === "orders" && !ui.dialog && !event.target.closest?.("input, textarea");
    if (free && text.trim().includes("\n")) uploadText(text);
  });
}

function kindOf({ name }) {
  if (/\.toml$/i.test(name)) return "machine";
  if (/\.json$/i.test(name)) return "plan";
  return ui.tab === "machine" ? "stock" : "orders";
}

export function choose(kind) {
  const input = Object.assign(document.createElement("input"), {
    type: "file",
    accept: ACCEPTED[kind],
  });
  input.onchange = () => upload(kind, input.files[0]);
  input.click();
}

async function upload(kind, file, told = {}) {
  if (file.size > state.setup.mostBytes) {
    return tell(
      `${file.name} is larger than ${state.setup.mostBytes / 1e6} MB, which is the limit.`,
    );
  }
  const answer = await ask("upload", file, { kind, name: file.name, ...told });
  if (answer.sheets) return askHowToRead({ file, told, ...answer });
  if (answer.refusal) return closeDialog();
  const opened = kind === "orders" ? { page: 0, find: "", source: { file, told } } : {};
  show({ dialog: null, tab: TABS[kind], ...opened });
}

const uploadText = (text) => upload("orders", new File([text], "Pasted cells"));

export function askForCells() {
  const content = [
    h("p.muted", "Copy the orders in your spreadsheet, with their headings, and paste them here."),
    h("textarea", { name: "cells", rows: 12, required: true, "aria-label": "Cells", wrap: "off" }),
  ];
  const actions = [button("Cancel", closeDialog), h("button.primary", "Use these orders")];
  show({
    dialog: () => dialog("Paste cells", content, actions, (form) => uploadText(form.cells.value)),
  });
}

/** Ask what the file did not settle, or let the planner overrule what was assumed. */
export function askHowToRead({ file, told, refusal, sheets = [] }) {
  const given = { ...told, sheet: told.sheet ?? sheets[0] ?? "" };
  const choice = (label, name, choices) =>
    h(
      "label.field",
      label,
      menu(choices, (value) => (given[name] = value), { value: given[name] ?? "" }),
    );
  const isText = !/\.(xls\w?|ods)$/i.test(file.name);
  const content = () => [
    refusal && banner(refusal.endsWith("?") ? "note" : "fault", refusal),
    h(
      "div.fields",
      sheets.length > 1 &&
        choice(
          "Sheet",
          "sheet",
          sheets.map((name) => [name, name]),
        ),
      h(
        "label.field",
        "Row of headings",
        h("input", {
          type: "number",
          min: 0,
          placeholder: "as found; 0 for none",
          value: given.header_row ?? "",
          oninput: ({ target }) => (given.header_row = target.value),
        }),
      ),
      isText && choice("Between columns", "delimiter", DELIMITERS),
      isText && choice("Encoding", "charset", CHARSETS),
    ),
  ];
  const actions = [button("Cancel", closeDialog), h("button.primary", "Read it")];
  show({
    dialog: () =>
      dialog(`Read ${file.name}`, content(), actions, () => upload("orders", file, given)),
  });
}

export async function download(name) {
  await settled();
  const { file, refusal } = await fetched(`download/${name}`);
  if (refusal) return tell(refusal);
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
