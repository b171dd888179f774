// The job that is open, with its history.
//
// `table` has its keys. `text` is the file as it was read or last typed: the server writes the
// table into that, so the comments on a row that is deleted come back with Undo.

const MOST_UNDONE = 200;
const MILLIMETRES = { mm: 1, cm: 10, m: 1000, in: 25.4 };

export const job = { name: null, text: "", table: {}, version: null };

let folder = "";
let saved = null; // the state that the file holds
let before = null; // the state at the start of a drag
let [undone, redone] = [[], []];
const listeners = [];

const state = () => JSON.stringify([job.text, job.table]);

// A listener gets { dragging, rank, opened, follows, keepsPivots }, or { quiet } if the design is as it was.
export const onChange = (listener) => listeners.push(listener);

export const isSaved = () => job.version !== null && saved === state();
export const hasUnsavedWork = () => job.name !== null && saved !== state();
export const canUndo = () => undone.length > 0;
export const canRedo = () => redone.length > 0;
export const kind = () => job.table.task?.kind;
export const unitName = () => (unit() === 1 ? "mm" : job.table.units);
export const unit = () =>
  Object.hasOwn(MILLIMETRES, job.table.units) ? MILLIMETRES[job.table.units] : 1;

function changed(how = {}) {
  if (!how.dragging && !how.opened) keepDraft();
  for (const listener of listeners) listener(how);
}

export function open(opened, inFolder) {
  Object.assign(job, opened);
  [folder, saved, before, undone, redone] = [inFolder, state(), null, [], []];
  changed({ opened: true });
}

// `change` alters a copy of the table. The steps of a drag are undone as one. Unless the edit
// `keepsChoice`, the search is free to show its best again.
export function edit(change, { dragging = false, keepsChoice = false, ...how } = {}) {
  const old = state();
  const wasDragging = before !== null;
  const table = structuredClone(job.table);
  change(table);
  const differs = JSON.stringify(table) !== JSON.stringify(job.table);
  if (!differs && (dragging || !wasDragging)) return;
  if (differs && !keepsChoice) delete table.chosen;
  job.table = table;
  before ??= old;
  if (!dragging) remember();
  changed({ dragging, ...how });
}

export const endDrag = (how) => edit(() => {}, how);

export function cancelDrag() {
  if (before !== null) restore(before);
}

// The whole job at once, as one step that can be undone.
export function replace(text, table) {
  before ??= state();
  Object.assign(job, { text, table });
  remember();
  changed();
}

// Note what is on the screen in the job, which is no step of the user's.
export function noteChoice(chosen) {
  job.table = { ...job.table, chosen };
  if (!chosen) delete job.table.chosen;
  changed({ quiet: true });
}

function remember() {
  if (before !== state()) {
    undone = [...undone.slice(-MOST_UNDONE), before];
    redone = [];
  }
  before = null;
}

function restore(earlier) {
  [job.text, job.table] = JSON.parse(earlier);
  before = null;
  changed();
}

function step(from, onto) {
  if (!from.length || before !== null) return;
  onto.push(state());
  restore(from.pop());
}

export const undo = () => step(undone, redone);
export const redo = () => step(redone, undone);

export function noteSaved({ name, text, table }, version) {
  forgetDraft();
  Object.assign(job, { name, version });
  saved = JSON.stringify([text, table]);
  changed({ quiet: true });
}

// Unsaved work is kept in the browser, in case the server or the page is closed.

const DRAFT = "mechsynth draft ";

function keepDraft() {
  try {
    if (saved === state()) forgetDraft();
    else localStorage.setItem(`${DRAFT}${folder}/${job.name}`, JSON.stringify(job));
  } catch {
    // Storage is full or switched off. The page still asks before it is closed.
  }
}

export function forgetDraft() {
  try {
    localStorage.removeItem(`${DRAFT}${folder}/${job.name}`);
  } catch {
    // As above.
  }
}

export function drafts(inFolder) {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(`${DRAFT}${inFolder}/`));
    return keys.map((key) => JSON.parse(localStorage.getItem(key)));
  } catch {
    return [];
  }
}

// Values by their keys, such as ["task", "poses", 0].

export function read(table, keys) {
  return keys.reduce(
    (own, key) => (own != null && Object.hasOwn(own, key) ? own[key] : undefined),
    table,
  );
}

// Undefined removes the value.
export function write(table, keys, value) {
  if (value === undefined && read(table, keys) === undefined) return;
  const owner = keys.slice(0, -1).reduce((own, key) => (own[key] ??= {}), table);
  const last = keys.at(-1);
  if (value !== undefined) owner[last] = value;
  else if (Array.isArray(owner)) owner.splice(last, 1);
  else delete owner[last];
}
