// The tools. Each has a `press`, which gets the pointer and returns what follows as it is dragged.
//
// A pointer has its `place`, the `event`, and the `grip` under it, if any. What follows may have
// `move(pointer)` and `release(pointer, moved)`.

import { scaleBackdrop, UNSEARCHED } from "./backdrop.js";
import { addTarget, mover, setPath, setRegion } from "./changes.js";
import { askFor, toast } from "./dialogs.js";
import { byId, figure, fill, svg, through } from "./dom.js";
import { magnets, path, poses, select } from "./items.js";
import { edit, endDrag, job, unitName } from "./job.js";
import * as mechanism from "./mechanism.js";
import {
  boxOf,
  cornersOf,
  distance,
  evenly,
  heading,
  minus,
  plus,
  smoothed,
  tidy,
} from "./plane.js";
import { fitAll } from "./stage.js";
import { fine, pan, pixel, snapped, snappedAngle, toScreen } from "./view.js";

const STROKE_POINTS = 48; // enough for the whole curve to count
const SMOOTHINGS = 3;
const CLOSING = 0.15; // of a stroke's size: ends this near make a loop
const NEAR = 12; // pixels
const LOCKED =
  "That comes from the job's numbers or from a file. Use the sliders, or press Unlock.";

let clicked = []; // the corners of an outline that is being clicked out

export function sketch(points, closed = false) {
  const d = points.length ? through(points.map(toScreen), closed) : "";
  fill(byId("sketch"), svg("path", { d, "stroke-linecap": "round" }));
}

function dropSketch() {
  clicked = [];
  sketch([]);
}

const snap = ({ place, event }, moving) => snapped(place, event, magnets(moving));

// The angle from a point to the pointer, within half a turn of what it was.
function angleTo(from, { place, event }, old = 0) {
  const angle = heading(minus(place, from));
  return snappedAngle(angle + 360 * Math.round((old - angle) / 360), event);
}

export function panning(start) {
  return { move: ({ place }) => pan(minus(place, start.place)) };
}

// The value that an item has with the pointer here.
function draggedValue({ item, corner, turns }, start, pointer) {
  const { value } = item;
  if (turns) return [value[0], value[1], angleTo(value, pointer, value[2])];
  if (corner !== undefined && item.type === "region" && value.length === 2) {
    return boxOf([cornersOf(value)[(corner + 2) % 4], snap(pointer, item)]);
  }
  if (corner !== undefined) return value.with(corner, snap(pointer, item));
  const isOutline = Array.isArray(value[0]);
  const first = isOutline ? value[0] : value;
  const place = snap({ ...pointer, place: plus(first, minus(pointer.place, start.place)) }, item);
  if (!isOutline) return [...place, ...value.slice(2)];
  return value.map((at) => plus(at, minus(place, first)).map((own) => tidy(own)));
}

function moving(start) {
  const { grip } = start;
  select(grip?.item.keys, grip?.corner);
  if (!grip || grip.item.type === "curve" || grip.item.type === "link") return panning(start);
  const { item } = grip;
  if (item.locked) return { move: () => toast(LOCKED) };
  const set = mover(item);
  const change =
    grip.turns && item.type === "joint"
      ? (table, pointer) =>
          mechanism.setSlider(table.task, item.label, angleTo(item.value, pointer))
      : (table, pointer) => set(table, draggedValue(grip, start, pointer));
  const how = { dragging: true, keepsPivots: item.type === "pivot" };
  return {
    move: (pointer) => edit((table) => change(table, pointer), how),
    release: () => endDrag(),
  };
}

// A tool that adds things moves those that are there, if it is pressed on their handles.
function adding(types, press) {
  return (start) => {
    const onHandle = start.event.target.matches(".handle") && types.includes(start.grip.item.type);
    return onHandle ? moving(start) : press(start);
  };
}

function placingPose(start) {
  if (!Array.isArray(job.table.task.poses ?? [])) return toast(LOCKED);
  const [place, k] = [snap(start), job.table.task.poses?.length ?? 0];
  const last = poses().at(-1)?.value[2] ?? 0;
  edit((table) => addTarget(table, "poses", [...place, last]), { dragging: true });
  select(["task", "poses", k]);
  const move = (pointer) => {
    if (distance(pointer.place, place) < NEAR * pixel()) return;
    edit((table) => (table.task.poses[k][2] = angleTo(place, pointer, last)), { dragging: true });
  };
  return { move, release: () => endDrag() };
}

function placingPoint(start) {
  if (path()?.locked) return toast(LOCKED);
  const k = job.table.task.points?.length ?? 0;
  edit((table) => addTarget(table, "points", snap(start)), { dragging: true });
  select(["task", "points"], k);
  const move = (pointer) =>
    edit((table) => (table.task.points[k] = snap(pointer)), { dragging: true });
  return { move, release: () => endDrag() };
}

function drawingStroke(start) {
  const stroke = [start.place];
  const release = () => {
    dropSketch();
    const size = distance(...boxOf(stroke));
    if (size < 2 * NEAR * pixel())
      return toast("Hold the button down, and draw the path in one stroke.");
    // A loop ends where its last fifth comes nearest to its start, since a hand overshoots.
    const gaps = stroke.map((at, k) =>
      k > 0.8 * stroke.length ? distance(at, stroke[0]) : Infinity,
    );
    const closed = Math.min(...gaps) < CLOSING * size;
    const drawn = closed ? stroke.slice(0, gaps.indexOf(Math.min(...gaps)) + 1) : stroke;
    let points = evenly(drawn, 3 * STROKE_POINTS, closed);
    for (let k = 0; k < SMOOTHINGS; k++) points = smoothed(points, closed);
    edit(
      (table) => {
        setPath(
          table,
          evenly(points, STROKE_POINTS, closed).map((at) => at.map(fine)),
          closed,
        );
        table.task.family ??= "any";
      },
      { follows: true },
    );
    setTool("select");
  };
  const move = ({ place }) => {
    stroke.push(place);
    sketch(stroke);
  };
  return { move, release };
}

function regionTool(sort, words, icon, kinds) {
  const finish = (corners = clicked) => {
    const [low, high] = boxOf(corners);
    const enough = corners !== clicked || corners.length > 2;
    if (enough && low[0] < high[0] && low[1] < high[1])
      edit((table) => setRegion(table, sort, corners));
    else toast("That outline has no area. Drag out a rectangle, or click three corners or more.");
    dropSketch();
    if (sort !== "obstacle") setTool("select");
  };
  const press = (start) => {
    const first = snap(start);
    const release = (pointer, moved) => {
      if (moved && !clicked.length) return finish(boxOf([first, snap(pointer)]));
      const ends = clicked.length ? [clicked[0], clicked.at(-1)] : [];
      if (ends.some((at) => distance(at, first) < NEAR * pixel())) return finish();
      clicked.push(first);
      sketch(clicked);
    };
    return {
      move: (pointer) => clicked.length || sketch(cornersOf([first, snap(pointer)]), true),
      release,
    };
  };
  const hover = (pointer) => clicked.length && sketch([...clicked, snap(pointer)]);
  const hint = `${words} Drag out a rectangle, or click corners and end on the first.`;
  return { label: sort[0].toUpperCase() + sort.slice(1), icon, kinds, hint, press, hover, finish };
}

// Two places, by one drag or by two clicks. `done` gets the pointer at each.
function fromTo(done, placeOf) {
  let first;
  const press = (start) => {
    if (!clicked.length) first = start;
    const release = (pointer, moved) => {
      if (!moved && !clicked.length) {
        clicked = [placeOf(start)];
        return sketch(clicked);
      }
      dropSketch();
      if (distance(first.place, pointer.place) > NEAR * pixel()) done(first, pointer);
    };
    return { move: (pointer) => sketch([placeOf(first), placeOf(pointer)]), release };
  };
  return { press, hover: (pointer) => clicked.length && sketch([clicked[0], placeOf(pointer)]) };
}

const jointAt = ({ grip }) => (grip?.item.type === "joint" ? grip.item : undefined);
const jointPlace = (pointer) => jointAt(pointer)?.value ?? snap(pointer);
const jointFor = (task, pointer) =>
  jointAt(pointer)?.label ?? mechanism.addJoint(task, snap(pointer));

function addLink(...ends) {
  edit(({ task }) =>
    mechanism.addLink(
      task,
      ends.map((end) => jointFor(task, end)),
    ),
  );
}

function fixing(start) {
  edit(({ task }) => {
    const point = jointFor(task, start);
    mechanism.setFixed(task, point, !mechanism.isFixed(task, point));
  });
}

function addingPin(start) {
  if (start.grip?.item.type !== "link")
    return toast("Press on a link, and drag out to where its new pin goes.");
  const link = start.grip.item.label;
  const release = (pointer) => {
    dropSketch();
    edit(({ task }) => {
      const old = jointAt(pointer)?.label;
      if (old && !task.links[link].includes(old)) task.links[link].push(old);
      if (!old) mechanism.setTraced(task, mechanism.addJoint(task, snap(pointer), link));
    });
  };
  return { move: (pointer) => sketch([start.place, jointPlace(pointer)]), release };
}

function addingSlider(start) {
  const joint = jointAt(start);
  if (!joint) return toast("Press on a pin, and drag the way that it is to slide.");
  const slide = (angle) =>
    edit(({ task }) => mechanism.setSlider(task, joint.label, angle), { dragging: true });
  slide(0);
  return { move: (pointer) => slide(angleTo(joint.value, pointer)), release: () => endDrag() };
}

async function scaleBetween({ place: a }, { place: b }) {
  const label = `The real distance between those two points, in ${unitName()}`;
  const typed = await askFor("Scale the backdrop", label, figure(distance(a, b), 4));
  if (typed === null) return;
  const real = Number(typed.replace(",", "."));
  if (!(real > 0 && real < 1e6)) return toast(`"${typed}" is no distance. Type a number above 0.`);
  edit((table) => scaleBackdrop(table, a, real / distance(a, b)), UNSEARCHED);
  setTool("select");
  fitAll();
}

const isDrawnHere = () => job.table.task?.kind === "mechanism" && !job.table.task.file;

export const TOOLS = {
  select: {
    label: "Select",
    icon: "M6 3v16l4-4 3 6 3-1.5-3-6h6z",
    hint: "Drag anything that has a handle. Drag the paper to pan, and roll the wheel to zoom.",
    press: moving,
  },
  pose: {
    label: "Pose",
    icon: "M3 16 16 6l4 5L7 21zM8 16h.01M8 16l13-9",
    kinds: ["motion"],
    hint: "Press where the body is to be, and drag to turn it. Place the poses in order.",
    press: adding(["pose", "pivot"], placingPose),
  },
  stroke: {
    label: "Freehand",
    icon: "M3 17c3-12 8-14 8-7s4 10 10-3",
    kinds: ["path"],
    hint: "Draw the path in one stroke. End where you began, for a loop.",
    press: drawingStroke,
  },
  point: {
    label: "Point",
    icon: "M4 18l6-10 10 4M4 16v4M2 18h4M10 6v4M8 8h4M20 10v4M18 12h4",
    kinds: ["path"],
    hint: "Click the points of the path, in order.",
    press: adding(["path", "pivot"], placingPoint),
  },
  link: {
    label: "Link",
    icon: "M7 17 17 7M7 17a2.5 2.5 0 1 0-.01.01M17 7a2.5 2.5 0 1 0 .01-.01",
    kinds: isDrawnHere,
    hint: "Drag from one pin to another. An end on the empty paper makes a new pin.",
    ...fromTo(addLink, jointPlace),
  },
  fix: {
    label: "Fix",
    icon: "M12 9l-5 9h10zM4 18h16M7 18l-2 3M12 18l-2 3M17 18l-2 3M12 9a2.5 2.5 0 1 0-.01 0",
    kinds: isDrawnHere,
    hint: "Click a pin to fix it to the frame, or to free it.",
    press: fixing,
  },
  pin: {
    label: "Pin",
    icon: "M3 19h18L14 8zM14 8a2.5 2.5 0 1 0-.01 0",
    kinds: isDrawnHere,
    hint: "Press on a link, and drag out to where its new pin goes. The pin's curve is drawn.",
    press: addingPin,
  },
  slider: {
    label: "Slider",
    icon: "M2 17h20M7 9h10v8H7zM12 13h.01",
    kinds: isDrawnHere,
    hint: "Press on a pin, and drag the way that it is to slide.",
    press: addingSlider,
  },
  body: regionTool("body", "The outline of what moves, in its first pose.", "M3 9h18v6H3z", [
    "motion",
  ]),
  mount: regionTool(
    "mount",
    "The wall that the frame is screwed to.",
    "M4 4h16v16H4zM8 8h.01M16 8h.01M8 16h.01M16 16h.01",
  ),
  obstacle: regionTool(
    "obstacle",
    "Something that the body and the links must miss.",
    "M4 4h16v16H4zM4 12l8-8M4 20 20 4M12 20l8-8",
  ),
  scale: {
    label: "Scale",
    icon: "M3 12h18M3 8v8M21 8v8",
    kinds: () => Boolean(job.table.backdrop),
    hint: "Click two points of the backdrop whose real distance you know. Only the backdrop is scaled, so do this before you trace it.",
    ...fromTo(scaleBetween, ({ place }) => place),
  },
};

export function isOffered({ kinds }) {
  return typeof kinds === "function" ? kinds() : !kinds || kinds.includes(job.table.task?.kind);
}

let chosen = "select";
let onChosen = () => {};

export const onTool = (listener) => (onChosen = listener);
export const tool = () => (isOffered(TOOLS[chosen]) ? TOOLS[chosen] : TOOLS.select);

export function setTool(name) {
  chosen = name;
  dropSketch();
  onChosen();
}
