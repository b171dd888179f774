// Under the canvas: the candidates, what is going on, and why there is no answer.

import { answers, wanting } from "./answers.js";
import { removeAt } from "./changes.js";
import { button, byId, dots, figure, fill, html, svg } from "./dom.js";
import { Film } from "./film.js";
import { idOf, items, path, poses } from "./items.js";
import { edit, job, read, unit, unitName, write } from "./job.js";
import { findingButton, findings } from "./parts.js";
import { boxOf, times } from "./plane.js";
import { player, showPhase } from "./player.js";

const EXACT = 1e-6; // mm, and degrees
const LIMITS = {
  min_transmission: "the least transmission angle",
  min_length: "the shortest link",
  max_length: "the longest link",
  max_ratio: "the longest over the shortest",
  full_rotation: "turning fully",
  link_clearance: "the links' clearance",
  tolerance: "the miss allowed",
};

const length = (mm, digits) => `${figure(mm / unit(), digits)} ${unitName()}`;

function missOf({ error, angle_error: angle, stray }) {
  const misses = [error > EXACT && length(error, 2), angle > EXACT && `${figure(angle, 2)}°`].filter(Boolean);
  if (misses.length) return `misses ${misses.join(", ")}`;
  return stray === null && job.table.task.kind !== "function" ? "" : "exact";
}

function card(candidate) {
  const { plan, figures, links, rank, chosen } = candidate;
  const film = new Film(plan);
  const targets = [...poses().map((pose) => pose.value), ...(path()?.value ?? [])].map((at) => times(at, unit()));
  if (targets.length < 13) film.add(null, { class: "aim", d: dots(targets) });
  const [low, high] = boxOf([...film.swept(), ...targets]);
  const margin = 0.05 * Math.max(high[0] - low[0], high[1] - low[1]);
  const viewBox = [low[0] - margin, -high[1] - margin, high[0] - low[0] + 2 * margin, high[1] - low[1] + 2 * margin];
  player.small.push(film);
  const lines = [missOf(figures), `transmission ${Math.round(figures.transmission)}°`, `size ${length(figures.size, 3)}`];
  const choose = () => edit((table) => (table.chosen = chosen), { keepsChoice: true, rank });
  return button([
    svg("svg", { viewBox: viewBox.join(" ") }, svg("g", { transform: "scale(1 -1)" }, film.element)),
    html("div", {}, html("b", {}, `${rank + 1}: ${links} links`), lines.map((line) => html("span", {}, line))),
  ], choose, {
    class: "candidate",
    "data-rank": rank,
    title: figures.wander === null ? null : `Play in the pins moves its output by up to ${figure(figures.wander, 2)}`,
  });
}

let listed;

export function drawCandidates() {
  const strip = byId("candidates");
  if (listed !== answers.candidates) {
    listed = answers.candidates;
    player.small = [];
    fill(strip, listed?.listed.map(card));
    showPhase();
  }
  strip.classList.toggle("stale", !answers.listedNow);
  for (const one of strip.children) one.setAttribute("aria-pressed", Number(one.dataset.rank) === answers.rank);
}

function statusWords() {
  const { doing, refusal, built, rank } = answers;
  if (doing) return doing.endsWith(".") ? doing : `${doing}…`;
  if (wanting()) return wanting();
  if (refusal) return "No answer";
  if (!built) return "";
  if (built.findings.some(({ severity }) => severity === "fail")) return built.plan ? "A check fails" : "It cannot be built";
  const passedOver = rank > 0 && !job.table.chosen;
  const warnings = findings().filter(({ severity }) => severity === "warning").length;
  const verdict = warnings ? `, with ${warnings} warning${warnings > 1 ? "s" : ""}` : ". No check fails";
  return passedOver ? `Built ${rank + 1}, the first that passes its checks` : `Built${verdict}`;
}

// A hindrance in words, with a button that eases it.
function easing({ keys, transmission }) {
  const item = items().find((own) => idOf(own.keys) === idOf(keys));
  const name = keys[1] === "points" ? `point ${keys[2] + 1}` : item?.label ?? LIMITS[keys[1]] ?? keys[1];
  const lowered = keys[1] === "min_transmission" && Math.floor(transmission);
  const value = read(job.table, keys);
  const ease = () => edit((table) => (lowered ? write(table, keys, lowered) : removeAt(table, keys)));
  const label = lowered ? `Lower it to ${lowered}°` : keys[1] === "fixed_pivots" ? "Free it" : "Remove it";
  const canEase = !item?.locked && value !== undefined && typeof value !== "string";
  return html("p", {}, html("b", { class: "fail" }, `In the way: ${name}${typeof value === "number" ? ` (${value})` : ""}. `),
    canEase && button(label, ease, { class: "small" }));
}

function trouble() {
  const { refusal, hindrances } = answers;
  const failed = findings().find(({ severity }) => severity === "fail");
  if (!refusal && !hindrances.length) return failed ? [findingButton(failed)] : [];
  const words = refusal?.message ?? "No linkage meets the targets exactly, so this is the closest fit.";
  const enough = hindrances.length > 1 && html("p", { class: "aside" }, "Easing any one of these is enough.");
  return [hindrances.map(easing), enough, html("p", { class: hindrances.length > 0 && "aside" }, words)];
}

let said;

export function drawStatus() {
  byId("status").textContent = byId("status").title = statusWords();
  byId("status").classList.toggle("busy", Boolean(answers.doing));
  // It is left alone while it says the same, so that a press on its button is not lost.
  const box = html("div", {}, trouble());
  if (box.outerHTML !== said) fill(byId("trouble"), box);
  said = box.outerHTML;
  byId("trouble").hidden = !box.children.length;
}
