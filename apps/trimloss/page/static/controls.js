// The small parts that every view is made of.

import { h } from "./dom.js";
import { number } from "./format.js";
import { flush, hold, show, type, ui } from "./store.js";

const ICONS = {
  undo: "M9 14 4 9l5-5M4 9h10a6 6 0 0 1 0 12h-3",
  redo: "m15 14 5-5-5-5M20 9H10a6 6 0 0 0 0 12h3",
  locked: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  unlocked: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 7.7-1.5",
  edit: "m4 20 1-5L16 4l4 4L9 19zM14 6l4 4",
  close: "M6 6l12 12M18 6 6 18",
  add: "M12 5v14M5 12h14",
  left: "m15 5-7 7 7 7",
  right: "m9 5 7 7-7 7",
  open: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  save: "M12 4v12M7 11l5 5 5-5M4 16v4h16v-4",
  print: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  paste: "M9 3h6v4H9zM9 5H5v16h14V5h-4",
};
let visits = 0;

export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: ICONS[name] }));

export const button = (label, onclick, { icon: name, ...props } = {}) =>
  h("button", { type: "button", onclick, ...props }, name && icon(name), label);

export const iconButton = (name, label, onclick, props = {}) =>
  h(
    "button.bare",
    { type: "button", "aria-label": label, title: label, onclick, ...props },
    icon(name),
  );

/** A field whose text is sent as the change `name`. Escape gives it back the text that it had. */
export function textField(name, values, props) {
  const send = ({ target }) => type(target, name, values, target.visit?.mark ?? ++visits);
  return h("input", {
    autocomplete: "off",
    spellcheck: "false",
    onfocus: ({ target }) => {
      target.visit = { text: target.value, mark: `${performance.timeOrigin}-${++visits}` };
    },
    oninput: send,
    onchange: flush,
    onkeydown: (event) => {
      if (event.key !== "Escape" || event.target.value === event.target.visit.text) return;
      event.target.value = event.target.visit.text;
      send(event);
    },
    ...props,
  });
}

/** A menu of [value, label] pairs. */
export const menu = (choices, choose, props) =>
  h(
    "select",
    { onchange: ({ target }) => choose(target.value, target), ...props },
    choices.map(([value, label, title]) => h("option", { value, title }, label)),
  );

/** A handler for a menu whose choice the server must accept. */
export const saved = (send) => (value, field) => {
  hold(field);
  send(value);
};

/** A message of a kind: "fault", "warning" or "note". */
export const banner = (kind, content, ...actions) =>
  h(
    `div.banner.${kind}`,
    { role: kind === "fault" ? "alert" : "status" },
    h("div", content),
    actions,
  );

export const table = (headings, rows) =>
  h("div.scroll", h("table.list", h("thead", h("tr", headings.map(heading))), h("tbody", rows)));

/** A heading that begins with # is that of a column of figures. */
const heading = (text) => h("th", { class: text[0] === "#" && "figure" }, text.replace("#", ""));

/** The first of many items, and a button for more, so that a long list is quick to draw. */
export function firstOf(name, items, step) {
  const count = ui.shown[name] ?? step;
  const more = () => show({ shown: { ...ui.shown, [name]: count + 4 * step } });
  const label = `Show more (${number(items.length - count)} left)`;
  return [items.slice(0, count), items.length > count && button(label, more, { class: "more" })];
}

export const closeDialog = () => show({ dialog: null });

export const dialog = (title, content, actions, submit) =>
  h(
    "form",
    {
      key: title,
      onsubmit: (event) => {
        event.preventDefault();
        submit(event.target);
      },
    },
    h("h2", { id: "dialog-title" }, title),
    h("div.content", content),
    h("footer", actions),
  );
