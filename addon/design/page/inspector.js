// Typed values for the poses, and for whatever is picked on the canvas.

import { blamed } from "./blame.js";
import { fixPivot, mover, removeAt, setPath, setRegion } from "./changes.js";
import { guarded } from "./dialogs.js";
import { html, smallButton } from "./dom.js";
import { checkBox, field, menu, numberBox } from "./fields.js";
import { removeSelected } from "./input.js";
import { body, idOf, itemAt, items, poses, select, selected, selection } from "./items.js";
import { edit, job, kind, unitName } from "./job.js";
import * as mechanism from "./mechanism.js";
import { distance, heading, minus, tidy } from "./plane.js";
import { call } from "./server.js";

const MOST_ROWS = 12;

const small = (label, action, title) => smallButton(label, action, { title });
const buttons = (...some) => html("div", { class: "buttons" }, some);
const headings = (...words) =>
  html(
    "div",
    { class: "row" },
    html("b"),
    words.map((word) => html("span", {}, word)),
    words.length > 2 && html("i"),
  );

// The boxes for one row of numbers: an item's value, or its `corner`.
function row(item, title, corner, ...more) {
  const keys = corner === undefined ? item.keys : [...item.keys, corner];
  const numbers = corner === undefined ? item.value : item.value[corner];
  const boxes = numbers.map((value, k) => {
    const done = (typed) => {
      // Another box of the row may have been changed since this was drawn.
      const now = itemAt(item.keys) ?? item;
      const changed = structuredClone(now.value);
      (corner === undefined ? changed : changed[corner])[k] = typed;
      edit((table) => mover(now)(table, changed));
    };
    const label = `${item.label}${corner === undefined ? "" : ` ${corner + 1}`} ${["x", "y", "angle"][k]}`;
    return numberBox(idOf([...keys, k]), label, tidy(value, 4), done, { disabled: item.locked });
  });
  return html(
    "div",
    { class: blamed().has(idOf(keys)) ? "row blamed" : "row" },
    html("b", {}, title),
    boxes,
    more,
  );
}

export function poseRows() {
  const listed =
    poses().length > MOST_ROWS
      ? poses().filter((pose) => idOf(pose.keys) === selection.id)
      : poses();
  const rows = listed.map((pose) => {
    const remove = small(
      "×",
      () => edit((table) => removeAt(table, pose.keys)),
      `Delete ${pose.label}`,
    );
    return row(pose, String(pose.keys.at(-1) + 1), undefined, !pose.locked && remove);
  });
  return (
    rows.length > 0 && [
      html("h3", {}, "Poses"),
      headings(`x, ${unitName()}`, `y, ${unitName()}`, "angle, °"),
      rows,
      body() && buttons(small("Edit the body's outline", () => select(body().keys))),
    ]
  );
}

function outlineRows(item) {
  const corners = [...item.value.keys()].filter(
    (k) => item.value.length <= MOST_ROWS || k === selection.corner,
  );
  if (!corners.length)
    return html(
      "p",
      { class: "aside" },
      `${item.value.length} points. Pick one to type its place.`,
    );
  return [headings("x", "y"), corners.map((k) => row(item, String(k + 1), k))];
}

function jointRows(item) {
  const { task } = job.table;
  const point = item.label;
  const slider = mechanism.sliderAt(task, point);
  const slide = (angle) => edit((table) => mechanism.setSlider(table.task, point, angle));
  const guides = slider && Object.keys(task.links).filter((link) => link !== slider.link);
  const guide = (link) => edit((table) => (mechanism.sliderAt(table.task, point).guide = link));
  const fix = (on) => edit((table) => mechanism.setFixed(table.task, point, on));
  return [
    headings("x", "y"),
    row(item, ""),
    field("Fixed to the frame", [], checkBox("fixed", mechanism.isFixed(task, point), fix)),
    slider && [
      field(
        "Slides at, °",
        [],
        numberBox("slides", "Slides at", tidy(heading(slider.direction), 3), slide),
      ),
      field("Along", [], menu("guide", slider.guide, guides, guide)),
    ],
    buttons(
      small("Trace its curve", () => edit((table) => mechanism.setTraced(table.task, point))),
      slider &&
        small("Drive by its slider", () =>
          edit((table) => (table.task.driver = { link: slider.link })),
        ),
      slider &&
        small("Remove its slider", () =>
          edit((table) => mechanism.removeLink(table.task, slider.link)),
        ),
    ),
  ];
}

function linkRows({ label: link, value: [a, b] }) {
  const { task } = job.table;
  const [first, second] = task.links[link];
  const resize = guarded(async (length) => {
    const { table } = job;
    const points = Object.fromEntries(
      items()
        .filter(({ type }) => type === "joint")
        .map((own) => [own.label, own.value]),
    );
    const moved = await call("length", { task: { ...table.task, points }, link, length });
    if (table === job.table) edit((own) => (own.task.points = moved.points));
  });
  const disabled = items().some(({ type, locked }) => type === "joint" && locked);
  const drives = task.driver?.link === link;
  const drive = small("Make it the driver", () => edit((table) => (table.task.driver = { link })));
  return [
    field(
      `${first} to ${second}, ${unitName()}`,
      [],
      numberBox("length", "Length", tidy(distance(a, b), 4), resize, { disabled }),
    ),
    html(
      "p",
      { class: "aside" },
      `The other links keep their lengths.${drives ? " This link drives." : ""}`,
    ),
    !drives && mechanism.canDrive(task, link) && buttons(drive),
  ];
}

function pivotRows(item) {
  const free = () => edit((table) => fixPivot(table, item.keys.at(-1)));
  const words =
    "Drag it, or type its place, to fix it. With three or four poses, it is sound in the green shade.";
  return [
    headings("x", "y"),
    row(item, ""),
    html("p", { class: "aside" }, words),
    item.fixed && buttons(small("Free it", free)),
  ];
}

function curveRows({ value, closed }) {
  const points = value.map((at) => at.map((own) => tidy(own, 3)));
  const use = (words, change) =>
    small(`Use as ${words}`, () => {
      edit(change, { follows: true });
      select(null);
    });
  const region = (sort, words) =>
    closed && use(words, (table) => setRegion(table, sort, cornersOnly(points)));
  const asPath = (table) => {
    setPath(table, points, closed);
    table.task.family ??= "any";
  };
  const uses = [
    kind() === "path" && use("the path", asPath),
    kind() === "motion" && region("body", "the body"),
    region("mount", "the mount"),
    region("obstacle", "an obstacle"),
  ];
  return uses.some(Boolean)
    ? buttons(uses)
    : html("p", { class: "aside" }, "The pointer snaps to this curve.");
}

// Without the points that lie along a straight side.
function cornersOnly(loop) {
  return loop.filter((at, k) => {
    const turn =
      heading(minus(loop[(k + 1) % loop.length], at)) - heading(minus(at, loop.at(k - 1)));
    return Math.abs(((turn + 540) % 360) - 180) > 0.2;
  });
}

const ROWS = {
  region: outlineRows,
  path: outlineRows,
  joint: jointRows,
  link: linkRows,
  pivot: pivotRows,
  curve: curveRows,
};

export function selectedRows() {
  const item = selected();
  if (!item || item.type === "pose") return null;
  const removable = !item.locked && item.type !== "pivot";
  const title = `${{ joint: "Pin ", pivot: "Pivot " }[item.type] ?? ""}${item.label}`;
  return [
    html("h3", {}, title),
    ROWS[item.type](item),
    removable && buttons(small("Delete", removeSelected)),
  ];
}
