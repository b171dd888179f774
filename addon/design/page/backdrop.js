// A photograph or a drawing to trace over. The job has its file, its width, and its lower left corner.

import { toast } from "./dialogs.js";
import { byId, fill, svg } from "./dom.js";
import { job, unit } from "./job.js";
import { boxOf, minus, plus, tidy, times } from "./plane.js";
import { call } from "./server.js";

const loaded = new Map(); // by file: { aspect } of a photograph, or { curves, box } of a drawing in mm
let onLoad = () => {};

// How a backdrop is edited: the answers stand.
export const UNSEARCHED = { keepsChoice: true, quiet: true };

export const onBackdrop = (listener) => (onLoad = listener);
export const isDrawing = (file) => /\.(svg|dxf)$/i.test(file);
const address = (file) => `photograph?name=${encodeURIComponent(file)}`;

export async function load(file) {
  if (isDrawing(file)) {
    const { curves, note } = await call("curves", { name: file });
    loaded.set(file, { curves, box: boxOf(curves.flatMap((curve) => curve.points)) });
    if (note) toast(note);
  } else {
    const image = Object.assign(new Image(), { src: address(file) });
    await image.decode().catch(() => {
      throw Object.assign(new Error(`${file} is missing, or is no picture.`), { fromServer: true });
    });
    loaded.set(file, { aspect: image.naturalHeight / image.naturalWidth });
  }
  return loaded.get(file);
}

// A drawing that has not been moved or scaled lies where it was drawn.
function placing() {
  const { file, at, width } = job.table.backdrop ?? {};
  if (typeof file !== "string") return null;
  if (!loaded.has(file)) {
    loaded.set(file, null);
    load(file).then(
      () => onLoad(),
      (error) => toast(error.message),
    );
  }
  const own = loaded.get(file);
  const [low, high] = (
    own?.box ?? [
      [0, 0],
      [200, 0],
    ]
  ).map((corner) => times(corner, 1 / unit()));
  const placed = Array.isArray(at) && at.length === 2 && at.every(Number.isFinite);
  return (
    own && { ...own, file, at: placed ? at : low, width: width > 0 ? width : high[0] - low[0] || 1 }
  );
}

export function backdropCurves() {
  const { curves = [], box, at, width } = placing() ?? {};
  const factor = box && width / (box[1][0] - box[0][0] || unit());
  const placed = (point) => plus(at, times(minus(point, box[0]), factor));
  return curves.map(({ points, closed }) => ({ points: points.map(placed), closed }));
}

export function photographCorners() {
  const { aspect, at, width } = placing() ?? {};
  return aspect ? [at, plus(at, [width, width * aspect])] : [];
}

// Larger by a factor, with one point of it staying where it is.
export function scaleBackdrop(table, about, factor) {
  const { at, width } = placing();
  const corner = plus(about, times(minus(at, about), factor));
  Object.assign(table.backdrop, {
    at: corner.map((own) => tidy(own, 4)),
    width: tidy(width * factor, 4),
  });
}

let drawn;

export function drawBackdrop() {
  const { aspect, file, at, width } = placing() ?? {};
  const wanted = JSON.stringify([aspect, file, at, width]);
  if (wanted === drawn) return;
  drawn = wanted;
  const height = width * aspect;
  const transform = aspect && `translate(${at[0]} ${at[1] + height}) scale(1 -1)`;
  fill(
    byId("backdrop"),
    Boolean(aspect) && svg("image", { href: address(file), width, height, transform }),
  );
}
