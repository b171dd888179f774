// The first page: ways to start, the folder's jobs, the templates and the catalog.

import { ask, guarded } from "./dialogs.js";
import { button, byId, fill, html, icon } from "./dom.js";
import { mayLeave, openByName, openJob, place } from "./files.js";
import { drafts, job } from "./job.js";
import { blankMechanism } from "./mechanism.js";
import { call } from "./server.js";
import { setTool, TOOLS } from "./tools.js";

const BUILD = { process: "laser", thickness: 3, pin: 4 };
// A linkage binds as its transmission angle nears 0, and closer pins leave no room for their screws.
const LIMITS = { min_transmission: 30, min_length: 25 };
const STARTS = {
  pose: [
    "Move a body through poses",
    "A lid, a flap or a step: show where it must be.",
    { kind: "motion", poses: [] },
  ],
  stroke: [
    "Follow a path",
    "Draw or click the curve that a point must trace.",
    { kind: "path", points: [] },
  ],
  link: [
    "Draw a linkage",
    "Join your own links, pins and sliders, and watch them move.",
    blankMechanism(),
  ],
};

// A job that the command named, but which has no task yet, is the one to fill.
async function startJob(stem, table) {
  const isEmpty = job.name !== null && !job.table.task;
  if (isEmpty) await openJob({ ...job, table: { ...job.table, ...structuredClone(table) } });
  else await openJob({ ...(await call("blank", { stem })), table: structuredClone(table) });
}

export async function startWith(tool) {
  const task = STARTS[tool][2];
  const limits = task.kind === "mechanism" ? {} : { limits: LIMITS };
  // A body goes to and fro. A crank that was free to turn would need a frame round all its sweep.
  const build = task.kind === "motion" ? { ...BUILD, stops: true } : BUILD;
  await startJob("design", { task, ...limits, build });
  setTool(tool);
}

async function fromTemplate(template, jobs) {
  const name = `${template}.toml`;
  if (!jobs.includes(name)) return openJob(await call("new", { template }));
  if ((await ask(name, `${name} is in this folder already.`, ["Open it", "Cancel"])) === "Open it")
    await openByName(name);
}

function card(title, about, picture, action) {
  const start = guarded(async () => (await mayLeave()) && action());
  return button(
    [picture, html("b", {}, title), about && html("span", { class: "aside" }, about)],
    start,
    { class: "card" },
  );
}

export function drawGallery({ jobs, templates, catalog }) {
  const section = (title, cards, more = "") =>
    cards.length > 0 && [html("h2", {}, title), html("div", { class: `cards ${more}` }, cards)];
  const unsaved = drafts(place.folder).map(({ name }) => name);
  const picture = (name) => html("img", { src: `pictures/${name}.png`, alt: "" });
  const item = (name) => startJob(name, { task: { kind: "catalog", item: name }, build: BUILD });
  fill(
    byId("gallery"),
    section(
      "Start from nothing",
      Object.entries(STARTS).map(([tool, [title, about]]) =>
        card(title, about, icon(TOOLS[tool].icon), () => startWith(tool)),
      ),
      "starts",
    ),
    section(
      `In ${place.folder}`,
      [...new Set([...unsaved, ...jobs])].map((name) =>
        card(name, unsaved.includes(name) && "has unsaved work", null, () => openByName(name)),
      ),
    ),
    section(
      "Start from a template",
      Object.entries(templates).map(([name, about]) =>
        card(name, about, picture(name), () => fromTemplate(name, jobs)),
      ),
    ),
    section(
      "Size a mechanism from the catalog",
      catalog.map(({ item: name, about }) => card(name, about, null, () => item(name))),
    ),
    html(
      "p",
      { class: "aside" },
      "Or drop a file here: a drawing, a photograph, or a mechanism from MotionGen, Linkage or Pyslvs.",
    ),
  );
}
