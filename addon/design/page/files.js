// Opening, saving and making; and files that are dropped on the page.

import { answers, isSettled, shownCandidate, wanting, whenSettled } from "./answers.js";
import { isDrawing, load, UNSEARCHED } from "./backdrop.js";
import { setPath } from "./changes.js";
import { ask, askFor, toast } from "./dialogs.js";
import { byId, html } from "./dom.js";
import { select } from "./items.js";
import {
  drafts,
  edit,
  forgetDraft,
  hasUnsavedWork,
  job,
  kind,
  noteChoice,
  noteSaved,
  open,
  replace,
} from "./job.js";
import { tidy } from "./plane.js";
import { call, upload } from "./server.js";
import { fitAll } from "./stage.js";
import { plainToml } from "./toml.js";
import { setTool } from "./tools.js";
import { breadth, middle } from "./view.js";

const SEARCHED = ["motion", "path", "function", "refine"];

export const place = { folder: "" };

// Work on it that was never saved is offered first.
export async function openJob(opened) {
  const draft = drafts(place.folder).find(({ name }) => name === opened.name);
  open(opened, place.folder);
  if (!draft) return;
  const words = `This browser has changes to ${opened.name} that were not saved.`;
  const answer = await ask("Unsaved work", words, ["Restore them", "Discard them"]);
  if (answer === "Discard them") return forgetDraft();
  // If the file has changed since, saving must still ask.
  job.version = draft.version;
  replace(draft.text, draft.table);
}

export const openByName = async (name) => openJob(await call("opened", { name }));

// One that the catalog sizes needs no note, and stays free to follow its numbers.
function noteShown() {
  const shown = shownCandidate();
  if (!shown) return;
  const held =
    job.table.chosen &&
    !answers.candidates.findings.some(
      ({ code, severity }) => code === "chosen" && severity !== "note",
    );
  const isChoice = SEARCHED.includes(kind()) || answers.candidates.listed.length > 1;
  if (!held) noteChoice(isChoice ? shown.chosen : undefined);
}

// Whether it was written.
async function write(name = job.name) {
  const sent = {
    name,
    text: job.text,
    table: job.table,
    version: name === job.name ? job.version : null,
  };
  try {
    noteSaved(sent, (await call("save", sent)).version);
    return true;
  } catch (error) {
    if (error.status !== 409) throw error;
    const labels = ["Save as…", ...(name === job.name ? ["Load that file"] : []), "Cancel"];
    const more = name === job.name ? " If you load it, Undo brings back what you have here." : "";
    const answer = await ask("Not saved", error.message + more, labels);
    if (answer === "Load that file") await loadTheirs();
    return answer === "Save as…" && saveAs();
  }
}

async function loadTheirs() {
  const theirs = await call("opened", { name: job.name });
  replace(theirs.text, theirs.table);
  noteSaved(theirs, theirs.version);
}

async function saveAsName(name) {
  if (!isSettled()) {
    // The task is safe at once. Which candidate is shown is known when the search ends.
    const { table } = job;
    if (!(await write(name))) return false;
    name = job.name;
    await whenSettled();
    if (job.table !== table) return false;
  }
  noteShown();
  return write(name);
}

export const save = () => saveAsName(job.name);

export async function saveAs() {
  const typed = await askFor("Save as", `A name for the job, in ${place.folder}`, job.name);
  return Boolean(typed) && saveAsName(/\.(toml|txt)$/i.test(typed) ? typed : `${typed}.toml`);
}

export async function make() {
  if (wanting()) return toast(wanting());
  const control = byId("make");
  Object.assign(control, { disabled: true, textContent: "Making…" });
  let made, name, table;
  try {
    if (!(await save())) return toast("Nothing was made, since the job is not saved as it stands.");
    ({ name, table } = job);
    made = await call("make", { name });
  } finally {
    Object.assign(control, { disabled: false, textContent: "Make" });
  }
  const link = (file, words) =>
    html(
      "a",
      { href: `made/${encodeURIComponent(name)}/${file}`, target: "_blank", rel: "noopener" },
      words,
    );
  const older = html(
    "p",
    { class: "fail" },
    `This is ${name} as it was when you pressed Make. The page has changed since.`,
  );
  const where = html(
    "p",
    {},
    "The cut files, solids and shopping list are in ",
    html("b", {}, made.folder),
    ". Open ",
    link("report.html", "the report"),
    " or ",
    link("drawings.pdf", "the drawings and steps"),
    ".",
  );
  await ask(made.ok ? "Made" : "Nothing was made", [
    made.ok && table !== job.table && older,
    made.ok && where,
    html("pre", {}, made.said),
  ]);
}

export async function copyAsPython() {
  if (!isSettled()) toast("It will be copied when the search and the build have ended.");
  await whenSettled();
  const script = shownCandidate()?.script;
  if (!script) return toast("There is no linkage to copy yet.");
  const copied = await navigator.clipboard?.writeText(script).then(
    () => true,
    () => false,
  );
  await ask(
    copied ? "Copied. Paste it into your editor" : "Copy this into your editor",
    html("pre", {}, script),
  );
}

// With no server, the browser saves it. The old text's comments go along at the end.
export function download() {
  const comments = job.text.split("\n").filter((line) => line.includes("#"));
  const old = comments.map((line) => `# ${line}\n`).join("");
  const text = plainToml(job.table) + (old && `\n# The comments of the file:\n${old}`);
  const href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  html("a", { href, download: job.name }).click();
}

// Whether the job that is open may be left.
export async function mayLeave() {
  if (!hasUnsavedWork()) return true;
  const answer = await ask("Unsaved work", `${job.name} has changes that are not saved.`, [
    "Save",
    "Discard them",
    "Cancel",
  ]);
  if (answer === "Discard them") forgetDraft();
  return answer === "Save" ? save() : answer === "Discard them";
}

export const needsJob = (name) => !/\.(json|pyslvs|linkage2|motiongen)$/i.test(name);

export async function takeFile(file) {
  if (/\.toml$/i.test(file.name)) {
    const text = (await file.text()).replace(/\r\n?/g, "\n");
    const { table } = await call("parse", { text });
    if (!(await mayLeave())) return;
    await openJob(await call("blank", { stem: file.name.slice(0, -5) }));
    return replace(text, table);
  }
  const { name } = await upload(file);
  const isSketch =
    /\.dxf$/i.test(name) &&
    kind() === "mechanism" &&
    (await ask(name, "Is it a sketch of a linkage, or something to trace over?", [
      "Trace over it",
      "A linkage",
    ])) === "A linkage";
  if (!needsJob(name) || isSketch) {
    const opened = await call("opened", { name });
    if (await mayLeave()) await openJob(opened);
  } else if (/\.(csv|tsv|xlsx)$/i.test(name)) {
    takeTable(name);
  } else {
    await takeBackdrop(name);
  }
}

function takeTable(name) {
  if (kind() === "path") edit((table) => setPath(table, name, false));
  else if (kind() === "motion") edit((table) => (table.task.poses = name));
  else toast(`${name} is beside the job. Name it in the Job tab.`);
}

async function takeBackdrop(file) {
  const { aspect, curves } = await load(file);
  const width = tidy(breadth(), 2);
  const at = [middle()[0] - width / 2, middle()[1] - (width * aspect) / 2].map((own) =>
    tidy(own, 2),
  );
  const isThePath = kind() === "path" && curves?.length === 1 && !job.table.task.points?.length;
  edit((table) => {
    table.backdrop = isDrawing(file) ? { file } : { file, at, width };
  }, UNSEARCHED);
  if (isThePath) select(["backdrop", 0]);
  else if (curves)
    toast("Click one of its curves to use it, or trace over it: the pointer snaps to it.");
  setTool(curves ? "select" : "scale");
  fitAll();
}
