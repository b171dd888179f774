// The Parts tab: how it is made, its stack, and what the checks found.

import { answers } from "./answers.js";
import { namesIn, pointed } from "./blame.js";
import { button, byId, figure, html, svg } from "./dom.js";
import { field, flagField, menu, menuField, numberField, refill, textField } from "./fields.js";
import { isNamed } from "./film.js";
import { edit, job, read, unit, unitName, write } from "./job.js";
import { boxOf } from "./plane.js";

const SEVERITIES = ["fail", "warning", "note", "pass"];
const CARRIERS = ["", "bracket", "screws", "hub", "pen", "push-rod"];
// Keys of [build] that only one process takes.
const OWN_KEYS = { laser: "kerf", cnc: "tool" };

let onPoint = () => {};
let passesOpen = false;

export const onPointing = (listener) => (onPoint = listener);

function setProcess(process) {
  edit(
    (table) => {
      write(table, ["build", "process"], process);
      for (const [name, key] of Object.entries(OWN_KEYS))
        if (name !== process) delete table.build[key];
      delete table.build.material; // plywood cannot be printed
    },
    { keepsChoice: true },
  );
}

function carryRow() {
  const link = answers.linkage?.output[0];
  if (!link) return null;
  const keys = ["build", "carry", link];
  const given = read(job.table, keys);
  const done = (kind) =>
    edit(
      (table) => {
        write(table, keys, kind || undefined);
        if (!Object.keys(table.build.carry ?? {}).length) delete table.build.carry;
      },
      { keepsChoice: true },
    );
  return field(
    "Your load is held by",
    keys,
    menu("carry", String(given?.kind ?? given ?? ""), CARRIERS, done),
  );
}

function settings() {
  const process = String(job.table.build?.process ?? "laser");
  const choice = (label, key) =>
    menuField(label, ["build", key], ["", ...(answers.choices[key] ?? [])]);
  return [
    html("h3", {}, "How it is made"),
    field(
      "Process",
      ["build", "process"],
      menu("process", process, ["laser", "cnc", "fdm"], setProcess),
    ),
    textField("Material", ["build", "material"], "usual"),
    numberField(`Plate thickness, ${unitName()}`, ["build", "thickness"], "usual"),
    numberField(`Pin diameter, ${unitName()}`, ["build", "pin"], "usual"),
    choice("Hardware", "kit"),
    choice("Drive", "drive"),
    carryRow(),
    job.table.task?.kind === "motion" && flagField("Stops at the end poses", ["build", "stops"]),
  ];
}

// Seen along y, with the front at the top.
function stack(plan) {
  const [low, high] = boxOf(plan.stack.flatMap(({ box }) => [box.slice(0, 2), box.slice(2)]));
  const [width, depth] = [high[0] - low[0], high[1] - low[1]];
  const names = pointed.finding ? namesIn(pointed.finding, plan) : [];
  const area = ({ box }) => (box[2] - box[0]) * (box[3] - box[1]);
  const boxes = plan.stack
    .toSorted((a, b) => area(b) - area(a))
    .map((piece) => {
      const [left, back, right, front] = piece.box;
      const place = { x: left, y: -front, width: right - left, height: front - back };
      const paint = {
        fill: piece.fill,
        stroke: piece.stroke,
        "stroke-width": 0.6,
        class: isNamed(piece, names) && "pointed",
      };
      return svg("rect", { ...place, ...paint }, svg("title", {}, piece.part));
    });
  const margin = 0.04 * Math.max(width, depth);
  const viewBox = `${low[0] - margin} ${-high[1] - margin} ${width + 2 * margin} ${depth + 2 * margin}`;
  const count = Object.values(answers.built.parts).reduce((sum, own) => sum + own);
  return [
    html("h3", {}, `Stack: ${count} parts, ${figure(depth / unit())} ${unitName()} deep`),
    svg(
      "svg",
      { id: "stack", viewBox, role: "img", "aria-label": "The stack, with its front at the top" },
      boxes,
    ),
  ];
}

// Those of the build, and those of the search if they were measured on this candidate.
export function findings() {
  const searched = answers.listedNow ? answers.candidates.findings : [];
  const own = searched.filter(({ code, severity }) =>
    code === "chosen" ? severity !== "note" : answers.rank === 0,
  );
  const distinct = new Map(
    [...(answers.built?.findings ?? []), ...own].map((one) => [one.message, one]),
  );
  return [...distinct.values()].sort(
    (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity),
  );
}

export function findingButton(finding) {
  const { severity, message, remedy } = finding;
  const pressed = pointed.finding === finding;
  return button(
    `${message} ${severity === "pass" ? "" : remedy}`,
    () => onPoint(pressed ? null : finding),
    {
      class: `finding ${severity}`,
      "aria-pressed": String(pressed),
      "data-id": message,
      title: `${severity}: ${finding.code}`,
    },
  );
}

export function drawParts() {
  const all = findings();
  const passes = all.filter(({ severity }) => severity === "pass");
  const open = all.filter(({ severity }) => severity === "fail" || severity === "warning").length;
  document.querySelector('[data-tab="parts"]').textContent = open ? `Parts (${open})` : "Parts";
  if (byId("parts").hidden) return;
  const ontoggle = ({ target }) => (passesOpen = target.open);
  refill(
    byId("parts"),
    settings(),
    answers.built?.plan && stack(answers.built.plan),
    all.length > 0 && [
      html("h3", {}, "Findings"),
      html(
        "p",
        { class: "aside" },
        `Click one to see its place.${unit() === 1 ? "" : " Their lengths are in mm."}`,
      ),
    ],
    all.filter((one) => !passes.includes(one)).map(findingButton),
    passes.length > 0 &&
      html(
        "details",
        { open: passesOpen, ontoggle },
        html("summary", {}, `${passes.length} checks pass`),
        passes.map(findingButton),
      ),
  );
}
