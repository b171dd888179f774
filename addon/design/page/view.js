// What part of the plane the canvas shows, in the job's units; its grid; and snapping.

import { byId, fill, svg } from "./dom.js";
import { unit, unitName } from "./job.js";
import { boxOf, distance, tidy } from "./plane.js";

const LEAST_CELL = 9; // pixels
const MAGNET = 9; // pixels within which a corner draws the pointer
const ANGLE_STEP = 5; // degrees
const MARGIN = 56; // pixels round what is fitted
const [WIDEST, CLOSEST] = [0.01, 400]; // pixels to the mm

const canvas = byId("canvas");
const listeners = [];
let scale = 2; // pixels to the unit
let centre = [0, 0];
let size = [800, 500];

export const onView = (listener) => listeners.push(listener);
export const pixel = () => 1 / scale;
export const middle = () => centre;
export const breadth = () => Math.min(...size) / scale;

export function toScreen([x, y]) {
  return [size[0] / 2 + (x - centre[0]) * scale, size[1] / 2 - (y - centre[1]) * scale];
}

export const isInView = (point) => toScreen(point).every((at, k) => at >= 0 && at <= size[k]);

function fromScreen([x, y]) {
  return [centre[0] + (x - size[0] / 2) / scale, centre[1] - (y - size[1] / 2) / scale];
}

export function placeOf(event) {
  const box = canvas.getBoundingClientRect();
  return fromScreen([event.clientX - box.left, event.clientY - box.top]);
}

export function pan([x, y]) {
  centre = [centre[0] - x, centre[1] - y];
  redraw();
}

const allowed = (wanted) => Math.min(Math.max(wanted, WIDEST * unit()), CLOSEST * unit());

export function zoom(factor, about = centre) {
  const old = scale;
  scale = allowed(scale * factor);
  centre = about.map((at, k) => at + ((centre[k] - at) * old) / scale);
  redraw();
}

// With no points, it shows a bench of about 400 mm.
export function fit(points) {
  measure();
  const bench = [
    [-50 / unit(), -20 / unit()],
    [300 / unit(), 200 / unit()],
  ];
  const [low, high] = boxOf(points.length > 1 ? points : bench);
  scale = allowed(Math.min(...[0, 1].map((k) => (size[k] - 2 * MARGIN) / (high[k] - low[k]))));
  centre = [0, 1].map((k) => (low[k] + high[k]) / 2);
  redraw();
}

// The grid's cell, which is 1, 2 or 5 times a power of ten; and the cells to a labelled line.
function grid() {
  const power = 10 ** Math.floor(Math.log10(LEAST_CELL / scale));
  const factor = [1, 2, 5, 10].find((own) => own * power * scale >= LEAST_CELL);
  return [factor * power, factor === 2 ? 5 : 10];
}

export const cell = () => grid()[0];

// As many decimals as tell one pixel from the next, and one more.
export const fine = (value) => tidy(value, Math.max(0, Math.ceil(Math.log10(scale)) + 1));

const snaps = (event) => byId("snap").checked && !event.altKey;

export function snapped(point, event, magnets = []) {
  if (!snaps(event)) return point.map(fine);
  const [nearest] = magnets
    .filter((magnet) => distance(magnet, point) * scale < MAGNET)
    .sort((a, b) => distance(a, point) - distance(b, point));
  if (nearest) return nearest.slice(0, 2).map((value) => tidy(value));
  return point.map((value) => tidy(Math.round(value / cell()) * cell()));
}

export function snappedAngle(angle, event) {
  return snaps(event) ? Math.round(angle / ANGLE_STEP) * ANGLE_STEP + 0 : tidy(angle, 1);
}

function measure() {
  const box = canvas.getBoundingClientRect();
  if (box.width && box.height) size = [box.width, box.height];
}

export function redraw() {
  const [x, y] = toScreen([0, 0]);
  byId("world").setAttribute("transform", `matrix(${scale} 0 0 ${-scale} ${x} ${y})`);
  byId("millimetres").setAttribute("transform", `scale(${1 / unit()})`);
  drawGrid();
  for (const listener of listeners) listener();
}

function drawGrid() {
  const [step, every] = grid();
  const [low, high] = [fromScreen([0, size[1]]), fromScreen([size[0], 0])];
  const lines = { minor: "", major: "", axis: "" };
  const labels = [svg("text", { x: 4, y: size[1] - 5 }, unitName())];
  for (const k of [0, 1]) {
    for (let n = Math.ceil(low[k] / step); n * step < high[k]; n++) {
      const at = Math.round(toScreen([n * step, n * step])[k]) + 0.5;
      lines[n % every ? "minor" : n ? "major" : "axis"] += k
        ? `M0 ${at}H${size[0]}`
        : `M${at} 0V${size[1]}`;
      const cornered = k ? at > size[1] - 20 : at < 36;
      const place = k ? { x: 4, y: at - 3 } : { x: at + 3, y: size[1] - 5 };
      if (n % every === 0 && !cornered) labels.push(svg("text", place, String(tidy(n * step))));
    }
  }
  fill(
    byId("grid"),
    Object.entries(lines).map(([name, d]) => svg("path", { class: name, d })),
  );
  fill(byId("rulers"), labels);
}

new ResizeObserver(() => {
  measure();
  redraw();
}).observe(canvas);
