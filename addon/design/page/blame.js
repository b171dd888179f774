// What is in the way of an answer, and what a finding is about.

import { answers } from "./answers.js";
import { idOf, items } from "./items.js";

export const pointed = { finding: null };

// Whether a text has this name as a word of its own.
function mentions(text, name) {
  const escaped = name.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`(?<![\\w-])${escaped}(?![\\w-]| \\d)`).test(text);
}

// The names in a plan that a finding is about: those in its subject, or else in its message.
export function namesIn({ subject, message }, plan) {
  const parts = [...plan.shapes, ...plan.stack].flatMap(({ link, part }) => [link, part]);
  const names = [...new Set(parts)].filter(Boolean);
  const points = Object.keys(plan.points);
  if (names.includes(subject) || points.includes(subject)) return [subject];
  const inSubject = [...names, ...points].filter((name) => mentions(subject, name));
  if (inSubject.length) return inSubject;
  // "A" may be only a word.
  const isPin = (name) =>
    ["at", "pin", "Pin", "on"].some((word) => mentions(message, `${word} ${name}`));
  return [...names.filter((name) => mentions(message, name)), ...points.filter(isPin)];
}

// The keys of the items that a message speaks of. A target may be a pose, or a point of a path.
function keysIn(message) {
  const text = message
    .toLowerCase()
    .replace(/\b(poses|points) (\d+) and (\d+)/g, "target $2, target $3");
  const targets = [...text.matchAll(/\b(?:target|pose|point) (\d+)/g)].map((match) => match[1] - 1);
  const regions = items().filter(
    ({ type, label }) => type === "region" && label !== "pivots" && mentions(text, label),
  );
  const rows = targets.flatMap((k) => [
    ["task", "poses", k],
    ["task", "points", k],
  ]);
  return [...rows, ...regions.map((region) => region.keys)];
}

// The ids of what is to be marked in red: items, points of a path, and limits.
export function blamed() {
  const { refusal, hindrances } = answers;
  let keys = hindrances.map((hindrance) => hindrance.keys);
  if (refusal) keys = [...keys, ...keysIn(refusal.findings?.[0]?.message ?? refusal.message)];
  if (pointed.finding) keys = [...keys, ...keysIn(pointed.finding.message)];
  return new Set(keys.map(idOf));
}
