// What the tab knows, and how it speaks to the server, which holds the work.
//
// Each change names the revision that the planner was looking at, and the server refuses it if
// another tab got there first. So the tab does not catch up while something is being typed.

const POLL_MS = { searching: 80, idle: 1000 };
const TYPING_PAUSE_MS = 600;

export const state = { setup: null, work: null, revision: null, run: null, offline: false };
/** What only this tab cares about. */
export const ui = { tab: "orders", view: "patterns", seconds: 10, page: 0, find: "", shown: {} };

let draw = () => {};
let queue = Promise.resolve();
let waiting = 0; // requests in the queue
let asked = 0; // requests ever queued
let refusals = 0;
let typed = null; // text that is not sent yet
let timer = null;
const unsaved = new Set();

export const searching = () => Boolean(state.run && !state.run.ending);
export const saving = () => waiting > 0 || typed !== null;

/** Resolves once all that has been typed or asked is answered. */
export function settled() {
  flush();
  return queue;
}

export function show(changes = {}) {
  Object.assign(ui, changes);
  draw();
}

export const tell = (message) => show({ message });
export const change = (name, values = {}) => ask("change", values, { name });

export async function connect(drawing) {
  draw = drawing;
  take(await fetched("setup"));
  document.addEventListener("visibilitychange", poll);
  addEventListener("beforeunload", (event) => {
    flush();
    if (waiting && !state.offline) event.preventDefault();
  });
  pollSoon();
}

/** Send a request after those before it. It resolves to the answer, which may be a refusal. */
export function ask(path, body = {}, query = {}) {
  flush();
  const refusalsBefore = refusals;
  waiting += 1;
  asked += 1;
  queue = queue.then(async () => {
    // What follows a refused change was meant for a work that never came to be.
    const answer =
      refusals === refusalsBefore
        ? await fetched(path, { ...query, revision: state.revision }, body)
        : { refusal: ui.message };
    waiting -= 1;
    take(answer);
    if (answer.refusal) refusals += 1;
    if (answer.conflict) answer.refusal = conflict(body);
    ui.message = answer.sheets ? null : answer.refusal; // A dialog asks how to read a table.
    if (!waiting) {
      for (const field of unsaved) field.unsaved = field === typed?.field;
      unsaved.clear();
      draw();
      pollSoon();
    }
    return answer;
  });
  draw();
  return queue;
}

/** Keep a control as the planner left it, until the server has answered. */
export function hold(field) {
  field.unsaved = true;
  unsaved.add(field);
}

/** Send a field's text at a pause in the typing. Changes with one `mark` are undone as one. */
export function type(field, name, values, mark) {
  hold(field);
  if (typed?.field !== field) flush();
  clearTimeout(typed?.timer);
  typed = { field, name, values, mark, timer: setTimeout(flush, TYPING_PAUSE_MS) };
  document.body.classList.add("typing");
}

export function flush() {
  if (!typed) return;
  const { field, name, values, mark, timer } = typed;
  typed = null;
  clearTimeout(timer);
  hold(field);
  document.body.classList.remove("typing");
  ask("change", { ...values, text: field.value }, { name, typing: mark });
}

/** One request, outside the queue. A failure is given as a refusal. */
export async function fetched(path, query = {}, body = undefined) {
  const options = body && {
    method: "POST",
    body: body instanceof Blob ? body : JSON.stringify(body),
  };
  try {
    const response = await fetch(`${path}?${new URLSearchParams(query)}`, options);
    state.offline = response.status === 403;
    if (!response.ok) return { refusal: `That could not be done. ${await response.text()}` };
    const json = response.headers.get("Content-Type") === "application/json";
    return json ? await response.json() : { file: await response.blob() };
  } catch {
    state.offline = true;
    return { refusal: "The server did not answer, so that was not done." };
  }
}

function conflict(body) {
  const what = body.text ? `your “${body.text.slice(0, 60)}” was not saved` : "that was not done";
  return `Another tab had changed the work, so ${what}. This tab is now up to date; try again.`;
}

function take(answer) {
  for (const key of ["setup", "work", "revision", "run"]) {
    if (key in answer) state[key] = answer[key];
  }
}

function pollSoon() {
  clearTimeout(timer);
  timer = setTimeout(poll, searching() ? POLL_MS.searching : POLL_MS.idle);
}

async function poll() {
  const busy = () => saving() || ui.dialog;
  if (!busy() && !document.hidden) {
    const [askedBefore, before] = [asked, glance()];
    const answer = await fetched("state", { revision: state.revision });
    if (asked === askedBefore && !busy() && !(answer.revision < state.revision)) take(answer);
    if (glance() !== before) draw();
  }
  pollSoon();
}

const glance = () => JSON.stringify([state.revision, state.run, state.offline]);
