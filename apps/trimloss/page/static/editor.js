// Changing one pattern by hand. The checker answers each move, and nothing is saved until Apply.

import { banner, button, closeDialog, dialog, iconButton, menu } from "./controls.js";
import { diagram, jobOf, tint, trimOf } from "./diagram.js";
import { h } from "./dom.js";
import { cost, counted, number, percent, size, sized } from "./format.js";
import { change, fetched, show, state } from "./store.js";

const MOST_OFFERED = 24;

export function edit(at, { job, stock_width, lot, runs, cuts }) {
  const editing = {
    at,
    pattern: { job, stock_width, lot, runs, cuts },
    find: "",
    verdict: null,
    checking: false,
  };
  show({ dialog: () => editor(editing), message: null });
  update(editing, {});
}

/** One check runs at a time, and it is repeated if the pattern has changed meanwhile. */
async function update(editing, changes) {
  editing.pattern = { ...editing.pattern, ...changes };
  if (editing.checking) return show();
  editing.checking = true;
  show();
  let pattern;
  while (pattern !== editing.pattern) {
    pattern = editing.pattern;
    const answer = await fetched(
      "try",
      {},
      { at: editing.at, pattern: { ...pattern, runs: Number(pattern.runs) } },
    );
    editing.verdict = answer.refusal ? { own: [answer.refusal] } : answer;
  }
  editing.checking = false;
  show();
}

function editor(editing) {
  const { at, pattern, verdict } = editing;
  const exists = at < state.work.plan.patterns.length;
  const save = (pattern) => {
    closeDialog();
    change("set_pattern", { at, pattern });
  };
  const trim = trimOf(pattern);
  const content = [
    h("div.fields", stockMenu(editing), runsField(editing)),
    diagram(pattern, Math.max(pattern.stock_width, pattern.stock_width - trim)),
    h("p.muted.figure", trim < 0 ? `${sized(-trim)} too wide` : `Trim: ${sized(trim)}`),
    h("h3", "Pieces, from the near edge"),
    h(
      "div.chips",
      pattern.cuts.map((_, place) => piece(editing, place)),
      !pattern.cuts.length && h("span.muted", "None yet"),
    ),
    offers(editing),
    h("div.verdict", { "aria-busy": editing.checking }, verdict && answer(verdict)),
  ];
  const actions = [
    exists && button("Delete the pattern", () => save(null), { class: "link danger" }),
    button("Cancel", closeDialog),
    h("button.primary", { disabled: !verdict || verdict.own.length > 0 }, "Apply and lock"),
  ];
  const title = `${exists ? `Pattern ${at + 1}` : "A new pattern"}${pattern.job ? ` · ${pattern.job}` : ""}`;
  return dialog(title, content, actions, () =>
    save({ ...editing.pattern, runs: Number(editing.pattern.runs) }),
  );
}

function stockMenu(editing) {
  const { stock_width, lot } = editing.pattern;
  const lots = jobOf(editing.pattern)?.lots ?? [];
  const chosen = lots.findIndex(({ width, name }) => width === stock_width && name === (lot ?? ""));
  const choices = lots.map(({ width, name }, at) => [String(at), `${sized(width)} ${name}`.trim()]);
  const choose = (at) => update(editing, { stock_width: lots[at].width, lot: lots[at].name });
  return h("label.field", "Cut from", menu(choices, choose, { value: String(chosen) }));
}

function runsField(editing) {
  const oninput = ({ target }) => update(editing, { runs: target.value });
  return h(
    "label.field",
    "Runs",
    h("input", {
      type: "number",
      min: 1,
      required: true,
      value: String(editing.pattern.runs),
      oninput,
    }),
  );
}

function piece(editing, place) {
  const { cuts } = editing.pattern;
  const name = `piece ${place + 1}, ${size(cuts[place])}`;
  const rearrange = (cuts, focus) => {
    update(editing, { cuts });
    show({ focus });
  };
  const chip = (place) => `dialog .chip:nth-child(${place + 1})`;
  const earlier = () =>
    rearrange(
      cuts.toSpliced(place - 1, 2, cuts[place], cuts[place - 1]),
      `${chip(place - 1)} button`,
    );
  const remove = () =>
    rearrange(
      cuts.toSpliced(place, 1),
      `${chip(Math.min(place, cuts.length - 2))} button:last-child, dialog .offer`,
    );
  return h(
    "span.chip",
    { "--tint": tint(jobOf(editing.pattern), cuts[place]) },
    place > 0 && iconButton("left", `Move ${name}, nearer`, earlier),
    h("b", size(cuts[place])),
    iconButton("close", `Remove ${name}`, remove),
  );
}

/** The widths that can be added, with what the plan as a whole still owes of each. */
function offers(editing) {
  const { at, pattern, find } = editing;
  const job = jobOf(pattern);
  const made = new Map();
  for (const { cuts, runs } of state.work.plan.patterns
    .toSpliced(at, 1, pattern)
    .filter((each) => each.job === pattern.job)) {
    for (const cut of cuts) made.set(cut, (made.get(cut) ?? 0) + Number(runs));
  }
  const all = [...(job?.widths ?? []), ...state.work.book.fillers.map((width) => [width, null])];
  const room = trimOf(pattern) - state.work.book.kerf;
  const crowded = all.length > MOST_OFFERED;
  const wanted = ([width]) => !crowded || (find ? size(width).startsWith(find) : width <= room);
  const offer = ([width, ordered]) =>
    h(
      "button.offer",
      {
        type: "button",
        "--tint": tint(job, width),
        "aria-label": `Add ${size(width)}`,
        onclick: () => update(editing, { cuts: [...pattern.cuts, width] }),
      },
      h("b", `+ ${size(width)}`),
      h(
        "small",
        ordered === null ? "filler" : `${number(made.get(width) ?? 0)} of ${number(ordered)}`,
      ),
    );
  const oninput = ({ target }) => {
    editing.find = target.value.trim();
    show();
  };
  return h(
    "div",
    h(
      "h3",
      "Add a piece ",
      h(
        "span.muted",
        crowded
          ? "(the widest that fit, or those that you find)"
          : "(with how many the plan cuts, of those ordered)",
      ),
    ),
    crowded &&
      h("input", {
        type: "search",
        placeholder: "Find a width",
        "aria-label": "Find a width",
        oninput,
      }),
    h("div.chips", all.filter(wanted).slice(0, MOST_OFFERED).map(offer)),
  );
}

function answer({ own, others, figures, left }) {
  if (own.length) return banner("fault", own.join(" "));
  const sound = h("strong", "This pattern keeps the rules. ");
  if (others.length) {
    return banner("warning", [
      sound,
      "The plan as a whole would not; plan the rest after you apply it. ",
      others.slice(0, 2).join(" "),
    ]);
  }
  if (left)
    return banner("warning", [
      sound,
      `The plan would leave ${counted(left, "piece")} uncut; plan the rest after you apply it.`,
    ]);
  return banner("good", [
    sound,
    `The plan fills every order, with ${percent(figures.waste)} waste, at a cost of ${cost(figures.cost)}.`,
  ]);
}
