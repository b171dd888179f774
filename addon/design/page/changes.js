// Edits to the items of a job. Each takes the table that it alters.

import { answers } from "./answers.js";
import { body, poses } from "./items.js";
import { read, unit, write } from "./job.js";
import { removeJoint, removeLink } from "./mechanism.js";
import { carried, cornersOf, tidy } from "./plane.js";

const LINK_CLEARANCE = 8; // mm: half of a link's width, and a gap
// Lists with an entry for each target, and what a new target gets.
const PER_TARGET = {
  weights: 1,
  tolerance: [],
  angle_tolerance: [],
  velocities: [],
  tangents: [],
  curvatures: [],
};

// A function that gives an item a new value. It is made before a drag, from how things then stand.
export function mover(item) {
  if (item.type === "pivot") return (table, value) => fixPivot(table, item.keys.at(-1), value);
  const outline = item.type === "pose" && item.keys.at(-1) === 0 && body();
  return (table, value) => {
    write(table, item.keys, value);
    if (outline) carryBody(table, outline, item.value, value);
  };
}

// The job has the body where it stands in the first pose.
function carryBody(table, { value, locked }, from, to) {
  const corners = from[2] === to[2] ? value : cornersOf(value);
  if (!locked)
    table.task.body = corners.map((at) => carried(at, from, to).map((own) => tidy(own, 4)));
}

// With no place, the pivot is free again.
export function fixPivot(table, side, place) {
  const both = [0, 1].map((k) => (k === side ? place : table.task.fixed_pivots?.[k]) ?? []);
  write(table, ["task", "fixed_pivots"], both.some((own) => own.length) ? both : undefined);
}

export function addTarget(table, key, row) {
  const { task } = table;
  const count = (task[key] ??= []).length;
  for (const [name, blank] of Object.entries(PER_TARGET)) {
    if (Array.isArray(task[name]) && task[name].length === count) task[name].push(blank);
  }
  if (Array.isArray(task.timing) && count > 1)
    task.timing.push(2 * task.timing.at(-1) - task.timing.at(-2));
  task[key].push(row);
}

function removeTarget(table, key, k) {
  for (const name of [key, "timing", ...Object.keys(PER_TARGET)]) {
    if (Array.isArray(table.task[name])) table.task[name].splice(k, 1);
  }
}

// Other targets altogether. What was said of each old one, or of their file, goes with them.
export function setPath(table, points, closed) {
  const { task } = table;
  for (const name of ["timing", ...Object.keys(PER_TARGET)])
    if (Array.isArray(task[name])) delete task[name];
  dropFileKeys(task);
  task.points = points;
  write(table, ["task", "closed"], closed || undefined);
}

function dropFileKeys(task) {
  const keys = "units angles scale y_down columns sheet encoding decimal layer curve samples";
  for (const name of keys.split(" ")) delete task[name];
}

// Plain numbers in place of the job's arithmetic and its files of targets, so that all can be dragged.
export function unlock(table) {
  const { chosen, backdrop } = table;
  for (const key of Object.keys(table)) delete table[key];
  Object.assign(table, structuredClone(answers.values));
  write(table, ["chosen"], chosen);
  write(table, ["backdrop"], backdrop);
  if (table.task.kind === "motion" || table.task.kind === "path") dropFileKeys(table.task);
}

// Where a region of each sort goes in a job. Only a body's task has obstacles.
export function setRegion(table, sort, corners) {
  if (sort === "body") {
    table.task.body = corners;
  } else if (sort === "mount") {
    write(table, [table.limits?.mount ? "limits" : "build", "mount"], corners);
  } else {
    const keys = table.task.kind === "motion" ? ["task", "obstacles"] : ["limits", "keep_out"];
    const others = read(table, keys);
    // Unless the user clears this, the links must miss the obstacles too.
    if (!others && keys[0] === "task")
      table.task.link_clearance ??= tidy(LINK_CLEARANCE / unit(), 3);
    write(table, keys, [...(Array.isArray(others) ? others : []), corners]);
  }
}

// Whatever these keys lead to, with what cannot stand without it.
export function removeAt(table, keys) {
  const [, key, place] = keys;
  if (key === "fixed_pivots") return fixPivot(table, place);
  if (key === "links") return removeLink(table.task, place);
  if (key === "points" && table.task.kind === "mechanism") return removeJoint(table.task, place);
  if (key === "points" && place === undefined) return setPath(table, [], false);
  if (key === "poses" && place === 0 && body() && poses().length > 1) {
    carryBody(table, body(), poses()[0].value, poses()[1].value);
  }
  if (key === "poses" || key === "points") return removeTarget(table, key, place);
  write(table, keys, undefined);
  if (key === "body") delete table.task.link_clearance;
  if (read(table, keys.slice(0, 2))?.length === 0) write(table, keys.slice(0, 2), undefined);
}
