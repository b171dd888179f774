// The items of the job, drawn in pixels over the machine, with the handles that move them.

import { answers } from "./answers.js";
import { blamed } from "./blame.js";
import { byId, classes, figure, fill, svg, through } from "./dom.js";
import { body, idOf, items, path, poses, selection } from "./items.js";
import { job, unit, unitName } from "./job.js";
import { isFixed, sliderAt } from "./mechanism.js";
import { boxOf, carried, cornersOf, distance, heading, plus, times, turned } from "./plane.js";
import { pixel, toScreen } from "./view.js";

const ARM = 62; // pixels from a pose to the knob that turns it
const STAND_IN = [
  [-14, -9],
  [44, -9],
  [52, 0],
  [44, 9],
  [-14, 9],
]; // pixels: a body not yet drawn
const MOST_NUMBERED = 12; // points of a path
const MOST_HANDLES = 200;
const LEAST_MISS = 3; // pixels

// For each element that can be dragged: its item, and which `corner` or whether it `turns`.
export const grips = new WeakMap();

function gripped(element, item, part = {}) {
  grips.set(element, { item, ...part });
  return element;
}

const line = (points, closed, name) =>
  svg("path", { class: name, d: through(points.map(toScreen), closed) });

// A line through an item's points, with a wider one to take hold of.
const stroke = (item) => [
  line(item.value, item.closed, "line"),
  gripped(line(item.value, item.closed, "grip"), item),
];

function handle(place, radius, item, part, solid = false) {
  const [cx, cy] = toScreen(place);
  return gripped(
    svg("circle", { class: classes({ handle: true, solid }), cx, cy, r: radius }),
    item,
    part,
  );
}

function label(place, words, [right, down] = [9, -9]) {
  const [x, y] = toScreen(place);
  return svg("text", { x: x + right, y: y + down }, words);
}

// The body's outline in a pose.
export function outlineAt(pose) {
  const own = body();
  if (own) return cornersOf(own.value).map((corner) => carried(corner, poses()[0].value, pose));
  return STAND_IN.map((corner) => plus(pose, turned(times(corner, pixel()), pose[2])));
}

// Each gives what lies behind, and the handles that lie over every item.
const DRAW = {
  pose(item, { note }) {
    const pose = item.value;
    const knob = plus(pose, turned([ARM * pixel(), 0], pose[2]));
    const outline = gripped(line(outlineAt(pose), true, "outline"), item);
    const handles = [line([pose, knob], false, "line"), handle(knob, 5, item, { turns: true })];
    return [
      outline,
      [handles, handle(pose, 6, item, {}, true), label(pose, `${item.keys.at(-1) + 1}${note}`)],
    ];
  },

  region(item, { picked, note }) {
    const corners = cornersOf(item.value);
    // In its poses the body is shown by them, and only its rim picks it.
    const shown = item.label !== "body" || !poses().length || picked;
    const [low, high] = boxOf(corners);
    const size = picked ? `: ${figure(high[0] - low[0], 4)} × ${figure(high[1] - low[1], 4)}` : "";
    const named = shown && (item.style !== "obstacle" || picked || note);
    const handles =
      picked && !item.locked && corners.map((at, corner) => handle(at, 5, item, { corner }));
    return [
      shown && [
        gripped(line(corners, true, "outline"), item),
        gripped(line(corners, true, "grip"), item),
      ],
      [handles, Boolean(named) && label([low[0], high[1]], item.label + size + note, [6, 15])],
    ];
  },

  path(item, { picked, blame }) {
    const few = item.value.length <= MOST_NUMBERED;
    const handles =
      (few || picked) &&
      item.value.length <= MOST_HANDLES &&
      item.value.map((at, corner) => {
        const inTheWay = blame.has(idOf([...item.keys, corner]));
        const words = few || inTheWay ? `${corner + 1}${inTheWay ? " is in the way" : ""}` : null;
        const solid = picked && selection.corner === corner;
        const dot = handle(at, few ? 6 : 3, item, { corner }, solid);
        return svg("g", { class: inTheWay && "blamed" }, dot, words && label(at, words));
      });
    return [stroke(item), handles];
  },

  curve: (item) => [stroke(item)],

  link: (item) => [stroke(item)],

  joint(item) {
    const { task } = job.table;
    const direction = sliderAt(task, item.label)?.direction;
    const slides = Array.isArray(direction) && direction.every(Number.isFinite);
    const ends =
      slides &&
      [-1, 1].map((way) => plus(item.value, turned([way * 40 * pixel(), 0], heading(direction))));
    const guide = slides && [line(ends, false, "line"), handle(ends[1], 4, item, { turns: true })];
    return [
      null,
      [
        guide,
        handle(item.value, 6, item, {}, isFixed(task, item.label)),
        label(item.value, item.label),
      ],
    ];
  },

  pivot(item, { note }) {
    const words = `${item.label}${item.fixed ? ", fixed" : ""}${note}`;
    return [
      null,
      [handle(item.value, 7, item, {}, item.fixed), label(item.value, words, [10, 18])],
    ];
  },
};

// A line from each target to where the linkage comes instead. The worst has its length.
function misses() {
  const targets = poses().length ? poses().map((pose) => pose.value) : (path()?.value ?? []);
  const reached = answers.listedNow ? (answers.linkage?.reached ?? []) : [];
  if (reached.length !== targets.length || !reached.length) return null;
  const pairs = targets.map((at, k) => [at, times(reached[k], 1 / unit())]);
  const seen = pairs.filter(([a, b]) => distance(a, b) > LEAST_MISS * pixel());
  const [worst] = seen.toSorted((one, other) => distance(...other) - distance(...one));
  const words =
    worst && label(worst[1], `misses by ${figure(distance(...worst), 2)} ${unitName()}`, [8, 28]);
  return svg(
    "g",
    { class: "miss" },
    seen.slice(0, MOST_HANDLES).map((pair) => line(pair, false, "line")),
    words,
  );
}

export function drawOverlay() {
  const blame = blamed();
  const inTheWay = new Set(answers.hindrances.map((hindrance) => idOf(hindrance.keys)));
  const [behind, over] = [[], []];
  for (const item of items()) {
    const id = idOf(item.keys);
    const picked = id === selection.id;
    const style = item.style ?? { pose: "target", path: "target" }[item.type] ?? item.type;
    const hollow = style === "mount" || style === "pivot_region";
    const locked = item.locked && item.type !== "curve";
    const names = classes({
      [style]: true,
      selected: picked,
      blamed: blame.has(id),
      locked,
      hollow,
    });
    const [shape, handles] = DRAW[item.type](item, {
      picked,
      blame,
      note: inTheWay.has(id) ? " is in the way" : "",
    });
    behind.push(svg("g", { class: names }, shape));
    over.push(svg("g", { class: names, "data-label": item.label }, handles));
  }
  fill(byId("overlay"), behind, misses(), over);
}
