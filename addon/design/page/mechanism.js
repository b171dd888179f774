// Edits to a mechanism that a job gives by its points and links. Each takes the job's [task].

import { tidy, turned } from "./plane.js";

const JOINED = ["sliders", "slots", "gears", "cams", "genevas", "ratchets", "flexures"];

export const blankMechanism = () => ({
  kind: "mechanism",
  ground: "frame",
  points: {},
  links: { frame: [] },
});

function freeName(taken, name) {
  for (let k = 0; ; k++) if (!Object.hasOwn(taken, name(k))) return name(k);
}

const letter = (k) => String.fromCharCode(65 + (k % 26)) + (k < 26 ? "" : Math.floor(k / 26) + 1);

const linksAt = (task, point) =>
  Object.keys(task.links).filter((link) => task.links[link].includes(point));
export const isFixed = (task, point) => Boolean(task.links?.[task.ground]?.includes(point));
export const sliderAt = (task, point) => task.sliders?.find((slider) => slider.at === point);

export function addJoint(task, place, link) {
  const name = freeName(task.points, letter);
  task.points[name] = place;
  if (link !== undefined) task.links[link].push(name);
  return name;
}

export function addLink(task, points, word = "link") {
  const name = freeName(task.links, (k) => `${word} ${k + 1}`);
  task.links[name] = points;
  settle(task);
  return name;
}

export function setFixed(task, point, fixed) {
  task.links[task.ground] = task.links[task.ground].filter((own) => own !== point);
  if (fixed) task.links[task.ground].push(point);
  settle(task);
}

// A block at the point, which slides on the frame at this angle.
export function setSlider(task, point, angle) {
  if (!sliderAt(task, point)) {
    setFixed(task, point, false);
    const link = addLink(task, [point], "block");
    (task.sliders ??= []).push({ link, guide: task.ground, at: point });
  }
  sliderAt(task, point).direction = turned([1, 0], angle).map((own) => tidy(own, 9));
  settle(task);
}

export function setTraced(task, point) {
  const carriers = linksAt(task, point).filter((link) => link !== task.ground);
  const kept = carriers.includes(task.output?.link);
  if (carriers.length)
    task.output = kept ? { ...task.output, point } : { link: carriers.at(-1), point };
}

export function removeJoint(task, point) {
  for (const link of linksAt(task, point)) {
    task.links[link] = task.links[link].filter((own) => own !== point);
    if (link !== task.ground && task.links[link].length < 2) delete task.links[link];
  }
  delete task.points[point];
  dropLoose(task);
}

export function removeLink(task, link) {
  delete task.links[link];
  dropLoose(task);
}

// What names a point or a link that has gone.
function dropLoose(task) {
  for (const point of Object.keys(task.points))
    if (!linksAt(task, point).length) delete task.points[point];
  const stands = (own) =>
    ["link", "guide", "leader", "arm", "pawl", "holding_pawl"].every(
      (key) => !own[key] || own[key] in task.links,
    ) && ["at", "point"].every((key) => !own[key] || own[key] in task.points);
  for (const key of JOINED.filter((own) => task[own])) {
    task[key] = task[key].filter(stands);
    if (!task[key].length) delete task[key];
  }
  for (const key of ["driver", "second_driver", "output"])
    if (task[key] && !stands(task[key])) delete task[key];
  settle(task);
}

export function canDrive(task, link) {
  const slides = task.sliders?.some((slider) => slider.link === link);
  return link !== task.ground && (slides || task.links[link].some((point) => isFixed(task, point)));
}

// Until the user says otherwise, the first link that can drive does.
function settle(task) {
  if (task.driver?.link in task.links && canDrive(task, task.driver.link)) return;
  const link = Object.keys(task.links).find((own) => canDrive(task, own));
  if (link) task.driver = { link };
  else delete task.driver;
}
