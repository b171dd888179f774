// Under the canvas: the candidates, and what is going on.

import { answers, wanting } from "./answers.js";
import { button, byId, dots, figure, fill, html, svg } from "./dom.js";
import { Film } from "./film.js";
import { path, poses } from "./items.js";
import { edit, job, unit, unitName } from "./job.js";
import { findings } from "./parts.js";
import { boxOf, times } from "./plane.js";
import { player, showPhase } from "./player.js";
import { drawTrouble } from "./trouble.js";

const EXACT = 1e-6; // mm, and degrees

const length = (mm, digits) => `${figure(mm / unit(), digits)} ${unitName()}`;

function missOf({ error, angle_error: angle, stray }) {
  const misses = [
    error > EXACT && length(error, 2),
    angle > EXACT && `${figure(angle, 2)}°`,
  ].filter(Boolean);
  if (misses.length) return `misses ${misses.join(", ")}`;
  return stray === null && job.table.task.kind !== "function" ? "" : "exact";
}

function card(candidate) {
  const { plan, figures, links, rank, chosen } = candidate;
  const film = new Film(plan);
  const targets = [...poses().map((pose) => pose.value), ...(path()?.value ?? [])].map((at) =>
    times(at, unit()),
  );
  if (targets.length < 13) film.add(null, { class: "aim", d: dots(targets) });
  const [low, high] = boxOf([...film.swept(), ...targets]);
  const margin = 0.05 * Math.max(high[0] - low[0], high[1] - low[1]);
  const viewBox = [
    low[0] - margin,
    -high[1] - margin,
    high[0] - low[0] + 2 * margin,
    high[1] - low[1] + 2 * margin,
  ];
  player.small.push(film);
  const lines = [
    missOf(figures),
    `transmission ${Math.round(figures.transmission)}°`,
    `size ${length(figures.size, 3)}`,
  ];
  const choose = () => {
    if (answers.candidates.listed.length === 1) return;
    edit((table) => (table.chosen = chosen), { keepsChoice: true, rank });
  };
  return button(
    [
      svg(
        "svg",
        { viewBox: viewBox.join(" ") },
        svg("g", { transform: "scale(1 -1)" }, film.element),
      ),
      html(
        "div",
        {},
        html("b", {}, `${rank + 1}: ${links} links`),
        lines.map((line) => html("span", {}, line)),
      ),
    ],
    choose,
    {
      class: "candidate",
      "data-rank": rank,
      title:
        figures.wander === null
          ? null
          : `Play in the pins moves its output by up to ${figure(figures.wander, 2)}`,
    },
  );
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
  for (const one of strip.children)
    one.setAttribute("aria-pressed", Number(one.dataset.rank) === answers.rank);
}

function statusWords() {
  const { doing, refusal, built, rank } = answers;
  if (doing) return doing.endsWith(".") ? doing : `${doing}…`;
  if (wanting()) return wanting();
  if (refusal) return "No answer";
  if (!built) return "";
  if (built.findings.some(({ severity }) => severity === "fail"))
    return built.plan ? "A check fails" : "It cannot be built";
  const passedOver = rank > 0 && !job.table.chosen;
  const warnings = findings().filter(({ severity }) => severity === "warning").length;
  const verdict = warnings
    ? `, with ${warnings} warning${warnings > 1 ? "s" : ""}`
    : ". No check fails";
  return passedOver ? `Built ${rank + 1}, the first that passes its checks` : `Built${verdict}`;
}

export function drawStatus() {
  byId("status").textContent = byId("status").title = statusWords();
  byId("status").classList.toggle("busy", Boolean(answers.doing));
  drawTrouble();
}
