// Points of the canvas, each [x, y], and outlines through them. Angles are in degrees.

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const heading = (a) => (Math.atan2(a[1], a[0]) * 180) / Math.PI;

export function turned([x, y], angle) {
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  return [x * cos - y * sin, x * sin + y * cos];
}

// Where a point goes when the body that it is on moves from one pose to another.
export const carried = (point, from, to) => plus(to, turned(minus(point, from), to[2] - from[2]));

// Without the last digits that arithmetic leaves, which would go into the job.
export const tidy = (value, places = 6) => Number(value.toFixed(places)) + 0;

// A region is two opposite corners of a rectangle, or a polygon.
export function cornersOf(region) {
  if (region.length !== 2) return region;
  const [[left, bottom], [right, top]] = region;
  return [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
}

// The least corner and the greatest.
export function boxOf(points) {
  const [low, high] = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  for (const point of points) {
    for (const k of [0, 1])
      [low[k], high[k]] = [Math.min(low[k], point[k]), Math.max(high[k], point[k])];
  }
  return [low, high];
}

// So many points, evenly spaced along a stroke. A loop does not repeat its first.
export function evenly(stroke, count, closed) {
  const line = closed ? [...stroke, stroke[0]] : stroke;
  const way = [0];
  for (let k = 1; k < line.length; k++) way.push(way[k - 1] + distance(line[k - 1], line[k]));
  let k = 1;
  return Array.from({ length: count }, (_, n) => {
    const wanted = (way.at(-1) * n) / (closed ? count : count - 1);
    while (k < line.length - 1 && way[k] <= wanted) k++;
    const share = (wanted - way[k - 1]) / (way[k] - way[k - 1] || 1);
    return plus(line[k - 1], times(minus(line[k], line[k - 1]), share));
  });
}

// With the tremble of the hand taken out. The ends of an open stroke stay.
export function smoothed(points, closed) {
  return points.map((point, k) => {
    if (!closed && (k === 0 || k === points.length - 1)) return point;
    const beside = plus(points.at(k - 1), points[(k + 1) % points.length]);
    return plus(times(point, 0.5), times(beside, 0.25));
  });
}
