// Why there is no answer: in brief on the canvas, and in full beside it with a way to ease it.

import { answers } from "./answers.js";
import { removeAt } from "./changes.js";
import { byId, fill, html, smallButton } from "./dom.js";
import { itemAt } from "./items.js";
import { edit, job, read, write } from "./job.js";
import { findingButton, findings } from "./parts.js";

const JAMS = 15; // degrees of transmission, under which it is no remedy
const DEMANDS = {
  min_transmission: "the least transmission angle",
  min_length: "the shortest link",
  max_length: "the longest link",
  max_ratio: "the longest over the shortest",
  full_rotation: "turning fully",
  link_clearance: "the links' clearance",
  tolerance: "the miss allowed",
  closed: "the path being a loop",
};

function nameOf({ keys }) {
  const [, key, place] = keys;
  if (key === "points") return `point ${place + 1}`;
  const value = read(job.table, keys);
  const name = itemAt(keys)?.label ?? DEMANDS[key] ?? key;
  return typeof value === "number" ? `${name} (${value})` : name;
}

// A button that eases it, unless it comes from the job's numbers or from a file.
function easing({ keys, transmission }) {
  const value = read(job.table, keys);
  if (itemAt(keys)?.locked || value === undefined || typeof value === "string") return null;
  const offer = (label, change) => smallButton(label, () => edit(change));
  const angle = Math.floor(transmission);
  if (keys[1] === "min_transmission" && angle < value) {
    if (angle < JAMS) return `It would have to be ${angle}°, at which a linkage jams.`;
    return offer(`Lower it to ${angle}°`, (table) => write(table, keys, angle));
  }
  return offer(keys[1] === "fixed_pivots" ? "Free it" : "Remove it", (table) =>
    removeAt(table, keys),
  );
}

function inFull() {
  const { refusal, hindrances } = answers;
  const failed = findings().find(({ severity }) => severity === "fail");
  if (!refusal && !hindrances.length) return failed ? findingButton(failed) : null;
  const rows = hindrances.map((own) =>
    html("p", {}, html("b", { class: "fail" }, `In the way: ${nameOf(own)}. `), easing(own)),
  );
  const which = hindrances[0]?.together
    ? "All of these must be eased."
    : "Easing any one is enough.";
  const words =
    refusal?.message ?? "No linkage meets the targets exactly, so this is the closest fit.";
  return [
    rows,
    html("p", { class: rows.length > 0 && "aside" }, rows.length > 1 && `${which} `, words),
  ];
}

function inBrief() {
  const { refusal, hindrances } = answers;
  const names = hindrances.map(nameOf).join(hindrances[0]?.together ? " and " : ", or ");
  if (names) return `${refusal ? "No answer" : "No exact answer"}. In the way: ${names}.`;
  return refusal ? "No answer yet. The reason is at the lower right." : "";
}

let said;

export function drawTrouble() {
  byId("cause").textContent = inBrief();
  // It is left alone while it says the same, so that a press on its button is not lost.
  const box = html("div", {}, inFull());
  if (box.outerHTML !== said) fill(byId("trouble"), box);
  said = box.outerHTML;
  byId("trouble").hidden = !box.children.length;
}
