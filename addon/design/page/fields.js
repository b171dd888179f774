// The fields of the side panel. Each shows a value of the job, by its keys, and edits it.

import { blamed } from "./blame.js";
import { toast } from "./dialogs.js";
import { fill, html } from "./dom.js";
import { idOf } from "./items.js";
import { edit, endDrag, job, read, write } from "./job.js";
import { tidy } from "./plane.js";

// The build's settings do not call for another linkage.
const howFor = (keys) => ({ keepsChoice: keys[0] === "build", follows: true });
const set = (keys, value, how) =>
  edit((table) => write(table, keys, value), { ...howFor(keys), ...how });

export function field(label, keys, ...inputs) {
  const names = `field${inputs.length > 1 ? " sliding" : ""}${blamed().has(idOf(keys)) ? " blamed" : ""}`;
  return html("label", { class: names, title: keys.join(".") }, html("span", {}, label), inputs);
}

// As people type one: with a decimal comma, or as 1 1/4. NaN if it is none.
function numberIn(text) {
  const plain = text.replace(",", ".").replace("\u2212", "-");
  const [, minus, whole = 0, over, under] = plain.match(/^(-?)(?:(\d+) +)?(\d+)\/(\d+)$/) ?? [];
  return under ? (minus ? -1 : 1) * (Number(whole) + over / under) : Number(plain);
}

// What was typed stays in its box, in red, until it is corrected. Nothing is saved or made meanwhile.
function refuse(box, message) {
  box.setCustomValidity(message);
  toast(message);
}

export const refusedBox = () => document.querySelector("aside input:invalid[type=text]");

// A box for a number. `done` gets undefined for an empty one, if that is allowed by a `blank` text.
export function numberBox(id, label, value, done, { blank, disabled = false } = {}) {
  const onchange = ({ target }) => {
    const typed = target.value.trim();
    target.setCustomValidity("");
    if (typed ? Number.isFinite(numberIn(typed)) : blank !== undefined)
      done(typed ? numberIn(typed) : undefined);
    else refuse(target, `${label} is "${typed}". Type a plain number, with no unit.`);
  };
  const text = typeof value === "number" ? String(tidy(value)) : (value ?? "");
  return html("input", {
    type: "text",
    inputmode: "decimal",
    "data-id": id,
    "aria-label": label,
    value: text,
    placeholder: blank,
    disabled,
    onchange,
  });
}

export const isFormula = (value) => typeof value === "string" && value.startsWith("=");

function boxFor(label, keys, blank) {
  const value = read(job.table, keys);
  const disabled = value !== undefined && typeof value !== "number";
  const shown = disabled && !isFormula(value) ? "see Job" : value;
  return numberBox(idOf(keys), label, shown, (typed) => set(keys, typed), { blank, disabled });
}

export const numberField = (label, keys, blank = "") =>
  field(label, keys, boxFor(label, keys, blank));

const spans = new Map(); // of each slider, which must not shift under the pointer

export const forgetSpans = () => spans.clear();

// From half the value to twice it. A whole number stays whole, since it may be a count.
function spanOf(keys, value) {
  const known = spans.get(idOf(keys));
  if (known && known.min <= value && value <= known.max) return known;
  const isWhole = Number.isInteger(value) && Math.abs(value) > 1 && !keys.at(-1).includes("ratio");
  const step = isWhole ? 1 : 10 ** Math.floor(Math.log10(Math.abs(value) || 10)) / 20;
  const ends = (value ? [value / 2, value * 2] : [-10, 10]).map((end) =>
    tidy(Math.round(end / step) * step),
  );
  spans.set(idOf(keys), { min: Math.min(...ends), max: Math.max(...ends), step });
  return spans.get(idOf(keys));
}

// `usual` is the value that holds if the job gives none.
export function sliderField(label, keys, usual) {
  const value = read(job.table, keys) ?? usual;
  if (typeof value !== "number") return numberField(label, keys, "auto");
  const box = boxFor(label, keys, usual === undefined ? undefined : String(usual));
  const oninput = ({ target }) => {
    box.value = target.value;
    set(keys, target.valueAsNumber, { dragging: true });
  };
  const slider = html("input", {
    type: "range",
    "data-id": `slider ${idOf(keys)}`,
    "aria-label": `${label} slider`,
    ...spanOf(keys, value),
    value,
    oninput,
    onchange: () => endDrag({ follows: true }),
  });
  return field(label, keys, slider, box);
}

// For a word or a list, which is typed as JSON.
export function textField(label, keys, usual) {
  const value = read(job.table, keys);
  const isList = Array.isArray(value ?? usual);
  const shown = (own) => (Array.isArray(own) ? JSON.stringify(own).replaceAll(",", ", ") : own);
  const onchange = ({ target }) => {
    target.setCustomValidity("");
    try {
      const typed = target.value.trim() || undefined;
      set(keys, typed && isList ? JSON.parse(typed) : typed);
    } catch {
      refuse(target, `${label} is "${target.value}". Type a list, such as [1, 2].`);
    }
  };
  const properties = {
    type: "text",
    "data-id": idOf(keys),
    value: shown(value),
    placeholder: shown(usual),
    onchange,
  };
  return field(label, keys, html("input", { ...properties, disabled: isFormula(value) }));
}

export function menu(id, value, choices, done) {
  const listed = choices.includes(value) ? choices : [...choices, value];
  const options = listed.map((own) =>
    html("option", { value: own, selected: own === value }, own || "usual"),
  );
  const onchange = ({ target }) => done(target.value);
  return html("select", { "data-id": id, disabled: isFormula(value), onchange }, options);
}

// The choice "" leaves the key out.
export function menuField(label, keys, choices) {
  const value = read(job.table, keys) ?? choices[0];
  if (typeof value !== "string") return numberField(label, keys);
  return field(
    label,
    keys,
    menu(idOf(keys), value, choices, (own) => set(keys, own || undefined)),
  );
}

export function checkBox(id, checked, done) {
  return html("input", {
    type: "checkbox",
    "data-id": id,
    checked,
    onchange: ({ target }) => done(target.checked),
  });
}

export function flagField(label, keys) {
  return field(
    label,
    keys,
    checkBox(idOf(keys), read(job.table, keys) === true, (on) => set(keys, on || undefined)),
  );
}

// Fill a panel anew. The field in use keeps the focus, and what is being typed or slid in it.
export function refill(panel, ...children) {
  const active = panel.contains(document.activeElement) ? document.activeElement : null;
  const typing =
    active?.type === "text" && active.value !== active.defaultValue && !entered.has(active);
  if (typing || held?.isConnected) return;
  const controls = () => [...panel.querySelectorAll("input, select, button, summary")];
  const twin = ({ dataset: { id } }) => id && controls().find((own) => own.dataset.id === id);
  const place = controls().indexOf(active);
  const refused = controls().filter((own) => own.validity?.customError);
  fill(panel, children);
  for (const old of refused.filter((own) => twin(own)?.defaultValue === own.defaultValue)) {
    const box = Object.assign(twin(old), { value: old.value });
    box.setCustomValidity(old.validationMessage);
    entered.add(box);
  }
  const alike = controls()[place]?.textContent === active?.textContent ? controls()[place] : null;
  const again = active && (active.dataset.id ? twin(active) : alike);
  again?.focus();
  if (again?.type === "text" && active.type === "text")
    again.setSelectionRange(active.selectionStart, active.selectionEnd);
}

const entered = new WeakSet();
let held = null; // a slider that is being dragged, or a button that is being pressed, or an open menu

export function watchFields(panel, redraw) {
  const letGo = () => {
    if (held) setTimeout(redraw);
    held = null;
  };
  const typed = ({ target }) => {
    entered.delete(target);
    if (target.value === target.defaultValue) target.setCustomValidity("");
  };
  panel.addEventListener("input", typed, true);
  panel.addEventListener(
    "change",
    ({ target }) => {
      entered.add(target);
      if (target.matches("select")) letGo();
    },
    true,
  );
  panel.addEventListener("pointerdown", ({ target }) => (held = target), true);
  panel.addEventListener(
    "focusout",
    ({ target }) => target === held && target.matches("select") && letGo(),
  );
  for (const name of ["pointerup", "pointercancel"])
    addEventListener(name, () => held?.matches("select") || letGo());
}
