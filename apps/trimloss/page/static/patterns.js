// The patterns in running order, each of which can be locked or changed.

import { button, firstOf, iconButton } from "./controls.js";
import { diagram, jobOf, trimOf } from "./diagram.js";
import { h } from "./dom.js";
import { edit } from "./editor.js";
import { counted, number, percent, runsOf, size, sized } from "./format.js";
import { change, searching, state } from "./store.js";

const FIRST_PATTERNS = 40;

export function patternsView() {
  const { plan, book } = state.work;
  const [shown, more] = firstOf("patterns", plan.patterns, FIRST_PATTERNS);
  const widest = Math.max(...plan.patterns.map(({ stock_width }) => stock_width));
  const turns = runsOf(shown, ({ job }) => job);
  const planned = new Set(plan.patterns.map(({ job }) => job));
  return [
    turns.map(({ value, first, count }) =>
      h(
        "section.card.job",
        jobHeading(value.job),
        h(
          "ol",
          shown.slice(first, first + count).map((each, at) => row(each, first + at, widest)),
        ),
      ),
    ),
    !more &&
      book?.jobs
        .filter(({ name }) => !planned.has(name))
        .map(({ name }) => h("section.card.job", jobHeading(name))),
    more,
    h(
      "p.legend",
      h("span", h("i.knife"), "a knife that moves"),
      h("span", h("i.reel"), "trim"),
      h("span", "Locked patterns run first, and stay as they are when you plan again."),
    ),
  ];
}

function jobHeading(name) {
  const { plan } = state.work;
  const job = jobOf({ job: name });
  const own = [...plan.patterns.keys()].filter((at) => plan.patterns[at].job === name);
  const locked = own.length > 0 && own.every((at) => plan.patterns[at].locked);
  const totals = plan.jobs?.find((each) => each.name === name);
  const add = () =>
    edit(plan.patterns.length, {
      job: name,
      stock_width: job.lots[0].width,
      lot: job.lots[0].name,
      runs: 1,
      cuts: [],
    });
  return h(
    "div.title",
    h("h2", { title: job?.description }, name || "All orders"),
    h("span.muted", totals && `${counted(totals.reels, "reel")} · ${percent(totals.waste)} waste`),
    button(
      locked ? "Unlock all" : "Lock all",
      () => change("lock", { patterns: own, locked: !locked }),
      { class: "link", disabled: searching() || !own.length },
    ),
    button("Add a pattern", add, { class: "link", disabled: searching() || !job?.lots.length }),
  );
}

function row(pattern, at, widest) {
  const { runs, stock_width, lot, locked, remnant = 0 } = pattern;
  const wrong = state.work.plan.faults.some((fault) =>
    new RegExp(`\\bpattern ${at + 1}\\b`, "i").test(fault),
  );
  const lock = () => change("lock", { patterns: [at], locked: !locked });
  return h(
    "li.pattern",
    { class: [locked && "locked", wrong && "faulty"] },
    h("span.number", at + 1),
    h(
      "div.runs",
      h("b", `${number(runs)} ×`),
      " ",
      sized(stock_width),
      lot && h("small", { title: lot }, lot),
    ),
    diagram(pattern, widest),
    h("div.trim", h("small", "trim"), size(trimOf(pattern) - remnant)),
    iconButton(locked ? "locked" : "unlocked", `Lock pattern ${at + 1}`, lock, {
      "aria-pressed": locked,
      title: locked
        ? "Locked: it stays when you plan again"
        : "Lock it, so that it stays when you plan again",
      disabled: searching(),
    }),
    iconButton("edit", `Change pattern ${at + 1}`, () => edit(at, pattern), {
      disabled: searching() || !state.work.book,
    }),
  );
}
