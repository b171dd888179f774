// The things in a job that have a place on the canvas.
//
// An item has the `keys` that lead to it in the job, a `type`, a `label`, and its `value`. It is
// `locked` if that comes from arithmetic or from a file.

import { answers } from "./answers.js";
import { backdropCurves } from "./backdrop.js";
import { job, kind, read, unit } from "./job.js";
import { cornersOf, distance, times } from "./plane.js";

const REGIONS = [
  [["build", "mount"], "mount", "mount"],
  [["limits", "mount"], "mount", "mount"],
  [["limits", "pivot_region"], "pivot_region", "pivots"],
];
const REGION_LISTS = [
  [["task", "obstacles"], "obstacle"],
  [["limits", "keep_out"], "keep out"],
];
const PIVOTS = ["O2", "O4"];

const isRow = (value, length) =>
  Array.isArray(value) && value.length === length && value.every(Number.isFinite);
const isOutline = (value) =>
  Array.isArray(value) && value.length > 0 && value.every((row) => isRow(row, 2));

// A list of one, or an empty one if the job has nothing there that can be drawn.
function item(keys, type, label, fits, more = {}) {
  const own = read(job.table, keys);
  const value = fits(own) ? own : read(answers.values, keys);
  const gone = own === undefined && !isComputed(keys.slice(0, -1));
  return fits(value) && !gone ? [{ keys, type, label, value, locked: value !== own, ...more }] : [];
}

// Whether a list or a table is given by a text or a file, and so known only from the server.
function isComputed(keys) {
  const own = read(job.table, keys);
  return typeof own === "string" || (keys.length > 1 && typeof own?.file === "string");
}

function placesIn(keys) {
  const own = read(isComputed(keys) ? answers.values : job.table, keys);
  if (Array.isArray(own)) return [...own.keys()];
  return own && typeof own === "object" ? Object.keys(own) : [];
}

function each(keys, make) {
  return placesIn(keys).flatMap((place) => make([...keys, place], place));
}

export function poses() {
  return each(["task", "poses"], (keys, k) =>
    item(keys, "pose", `pose ${k + 1}`, (row) => isRow(row, 3)),
  );
}

export const body = () =>
  item(["task", "body"], "region", "body", isOutline, { style: "target" })[0];

export function path() {
  const closed = Boolean(job.table.task?.closed ?? answers.values.task?.closed);
  return kind() === "mechanism"
    ? undefined
    : item(["task", "points"], "path", "path", isOutline, { closed })[0];
}

function regions() {
  const single = REGIONS.flatMap(([keys, style, label]) =>
    item(keys, "region", label, isOutline, { style }),
  );
  const listed = REGION_LISTS.flatMap(([list, word]) =>
    each(list, (keys, k) =>
      item(keys, "region", `${word} ${k + 1}`, isOutline, { style: "obstacle" }),
    ),
  );
  return [...single, ...listed];
}

function joints() {
  if (kind() !== "mechanism") return [];
  return each(["task", "points"], (keys, name) =>
    item(keys, "joint", name, (row) => isRow(row, 2)),
  );
}

function links() {
  const at = new Map(joints().map((joint) => [joint.label, joint.value]));
  const { links: own, ground } = job.table.task;
  const moving = Object.entries(own ?? {}).filter(
    ([name, on]) => name !== ground && Array.isArray(on),
  );
  return moving.flatMap(([name, on]) => {
    const value = on.filter((point) => at.has(point)).map((point) => at.get(point));
    return value.length > 1
      ? [
          {
            keys: ["task", "links", name],
            type: "link",
            label: name,
            value,
            closed: value.length > 2,
          },
        ]
      : [];
  });
}

// The two fixed pivots: where the user has put them, or else where the linkage has them.
export function pivots() {
  if (kind() !== "motion" && kind() !== "path") return [];
  const keys = (k) => ["task", "fixed_pivots", k];
  const fixed = PIVOTS.map(
    (name, k) => item(keys(k), "pivot", name, (row) => isRow(row, 2), { fixed: true })[0],
  );
  const found = PIVOTS.map((name) => answers.linkage?.plan.points[name]?.at);
  const [given] = fixed.filter(Boolean);
  // The search may let the other side drive, and then the names change places.
  const apart = (at) => distance(times(at, 1 / unit()), given.value);
  const other = given && found.every(Boolean) && found.toSorted((a, b) => apart(b) - apart(a))[0];
  return PIVOTS.flatMap((label, k) => {
    const at = other || found[k];
    return (
      fixed[k] ?? (at ? { keys: keys(k), type: "pivot", label, value: times(at, 1 / unit()) } : [])
    );
  });
}

function curves() {
  return backdropCurves().map(({ points, closed }, k) => ({
    keys: ["backdrop", k],
    type: "curve",
    label: `curve ${k + 1}`,
    value: points,
    closed,
    locked: true,
  }));
}

// From the back to the front.
export function items() {
  const drawn = kind() === "mechanism" ? [...links(), ...joints()] : [];
  return [...curves(), ...regions(), ...poses(), body(), path(), ...drawn, ...pivots()].filter(
    Boolean,
  );
}

export const idOf = (keys) => JSON.stringify(keys);
export const itemAt = (keys) => items().find((own) => idOf(own.keys) === idOf(keys));

export function placesOf({ type, value }) {
  if (type === "region") return cornersOf(value);
  return Array.isArray(value[0]) ? value : [value];
}

// The corners that the pointer snaps to, apart from those of what is being moved.
export function magnets(moving) {
  const fixed = items().filter((own) => own.type === "curve" || own.type === "region");
  return fixed.filter((own) => idOf(own.keys) !== idOf(moving?.keys)).flatMap(placesOf);
}

// What the user has picked: an item, and perhaps one of its corners or points.

const listeners = [];
export const selection = { id: null, corner: undefined };
export const onSelect = (listener) => listeners.push(listener);
export const selected = () => items().find((own) => idOf(own.keys) === selection.id);

export function select(keys, corner) {
  Object.assign(selection, { id: keys && idOf(keys), corner });
  for (const listener of listeners) listener();
}
