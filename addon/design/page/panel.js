// The Design tab: the task, its numbers and its limits.

import { answers, shownCandidate, wanting } from "./answers.js";
import { UNSEARCHED } from "./backdrop.js";
import { setRegion, unlock } from "./changes.js";
import { toast } from "./dialogs.js";
import { byId, html, smallButton } from "./dom.js";
import {
  checkBox,
  field,
  flagField,
  isFormula,
  menu,
  menuField,
  numberBox,
  numberField,
  refill,
  sliderField,
  textField,
} from "./fields.js";
import { poseRows, selectedRows } from "./inspector.js";
import { items } from "./items.js";
import { edit, job, kind, read, unit, unitName, write } from "./job.js";
import { fitAll } from "./stage.js";

const FULL_TURN = ["limits", "full_rotation"];
const USUAL = [
  [["units"], { in: "in" }],
  [["limits", "min_length"], { mm: 25, in: 1 }],
  [["build", "thickness"], { mm: 3, in: 0.125 }],
  [["build", "pin"], { mm: 4, in: 0.164 }],
  [["build", "kit"], { in: "inch" }],
];
const FAMILIES = ["four-bar", "any", "six-bar", "slider-crank", "geared-five-bar"];

export const catalog = new Map(); // each item's parameters, with their defaults in mm

const heading = (words) => html("h3", {}, words);
const aside = (words) => html("p", { class: "aside" }, words);

// A slider for a number, and a box for anything else.
function control(keys, usual) {
  const label = keys.at(-1).replaceAll("_", " ");
  const value = read(job.table, keys) ?? usual;
  if (typeof value === "boolean") return flagField(label, keys);
  if (typeof value === "string" || Array.isArray(value)) return textField(label, keys, usual);
  return sliderField(label, keys, usual);
}

// Only before anything is drawn, since a job's numbers are all in its unit.
function unitRow() {
  if (job.version !== null || items().length || !wanting()) return null;
  const done = (units) => {
    edit((table) => {
      for (const [keys, sizes] of USUAL) {
        if (keys[0] in table || keys.length === 1) write(table, keys, sizes[units]);
      }
    });
    fitAll();
  };
  return [
    heading("Units"),
    field("Lengths are in", ["units"], menu("units", unitName(), ["mm", "in"], done)),
  ];
}

function numberRows() {
  const typed = Object.entries(job.table.numbers ?? {}).filter(([, value]) => !isFormula(value));
  return (
    typed.length > 0 && [heading("Numbers"), typed.map(([name]) => control(["numbers", name]))]
  );
}

function searchRows() {
  const { task } = job.table;
  return [
    heading("Search"),
    menuField("Kind of linkage", ["task", "family"], FAMILIES),
    task.family === "any" && numberField("Most links", ["limits", "max_links"], "8"),
    kind() === "path" && flagField("The path is a loop", ["task", "closed"]),
    numberField(`Miss allowed, ${unitName()}`, ["task", "tolerance"]),
    task.body &&
      numberField(
        `Links clear obstacles by, ${unitName()}`,
        ["task", "link_clearance"],
        "not checked",
      ),
  ];
}

function mechanismRows() {
  const keys = ["task", "driver", "working_travel"];
  const travel = read(job.table, keys);
  if (!job.table.task.driver) return null;
  const end = (k) => {
    const done = (typed) =>
      edit((table) =>
        write(table, keys, typed === undefined ? typed : (travel ?? [0, 0]).with(k, typed)),
      );
    const label = `Travel ${["from", "to"][k]}`;
    return field(label, keys, numberBox(label, label, travel?.[k], done, { blank: "all of it" }));
  };
  return [heading(`Driver: ${job.table.task.driver.link}`), end(0), end(1)];
}

// The keys that the job gives, and for an item of the catalog all that it could.
function parameterRows() {
  const { task } = job.table;
  const usual = catalog.get(task.item) ?? {};
  const names = [...new Set([...Object.keys(usual), ...Object.keys(task)])];
  const shown = names.filter(
    (name) => !["kind", "item", "points", "poses"].includes(name) && !isFormula(task[name]),
  );
  // A default is in mm, and only the server knows which are lengths.
  const isKnown = (value) => value !== null && (unit() === 1 || typeof value !== "number");
  const rows = shown.map((name) =>
    control(["task", name], isKnown(usual[name]) ? usual[name] : undefined),
  );
  return rows.length > 0 && [heading(String(task.item ?? task.kind)), rows];
}

function setTurning(fully) {
  edit((table) => {
    write(table, FULL_TURN, fully || undefined);
    if (fully) write(table, ["build", "stops"], undefined);
  });
}

function limitRows() {
  return [
    heading("Limits"),
    numberField("Least transmission, °", ["limits", "min_transmission"]),
    numberField(`Shortest link, ${unitName()}`, ["limits", "min_length"]),
    numberField(`Longest link, ${unitName()}`, ["limits", "max_length"]),
    numberField("Longest over shortest", ["limits", "max_ratio"]),
    field(
      "Turns fully, for a motor",
      FULL_TURN,
      checkBox("turns", read(job.table, FULL_TURN) === true, setTurning),
    ),
  ];
}

// The linkage on the canvas becomes the job's own, pin by pin.
function takeOver() {
  const { mechanism } = shownCandidate().chosen;
  const hadTargets = kind() === "motion" || kind() === "path";
  edit((table) => {
    unlock(table);
    const { obstacles = [], link_clearance: shared } = table.task;
    table.task = { kind: "mechanism", ...mechanism };
    for (const corners of shared === undefined ? [] : obstacles)
      setRegion(table, "obstacle", corners);
  });
  if (hadTargets)
    toast(
      "It is no longer held to its targets, and its body is no longer checked. Undo goes back.",
    );
}

function actions() {
  const isLocked =
    items().some((item) => item.locked && item.type !== "curve") && answers.values.task;
  const isOwn = kind() === "mechanism" && !job.table.task.file;
  const removeBackdrop = () => edit((table) => delete table.backdrop, UNSEARCHED);
  const small = (label, action, title, disabled) => smallButton(label, action, { title, disabled });
  return html(
    "div",
    { class: "buttons" },
    Boolean(isLocked) &&
      small(
        "Unlock",
        () => edit(unlock, { keepsChoice: true }),
        "Put plain numbers in place of arithmetic and files",
      ),
    !isOwn &&
      small(
        "Edit this linkage",
        takeOver,
        "Give up the task, and drag the pins yourself",
        !shownCandidate(),
      ),
    job.table.backdrop && small("Remove the backdrop", removeBackdrop),
  );
}

export function drawPanel() {
  if (!kind())
    return refill(byId("design"), aside("The job has no task. Write one in the Job tab."));
  const task =
    { motion: searchRows, path: searchRows, mechanism: mechanismRows }[kind()] ?? parameterRows;
  refill(
    byId("design"),
    unitRow(),
    selectedRows(),
    numberRows(),
    poseRows(),
    task(),
    limitRows(),
    actions(),
  );
}
