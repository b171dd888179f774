// The Job tab: the file's text, which can be typed in.

import { byId } from "./dom.js";
import { job, replace } from "./job.js";
import { call } from "./server.js";

const area = byId("text");
let shown = "";
let entering = Promise.resolve();

const complain = (error) => (byId("text-error").textContent = error?.message ?? "");

export async function drawText() {
  if (byId("job").hidden || area.value !== shown) return; // what was typed stays until it is entered
  const { text, table } = job;
  try {
    const answer = await call("text", { text, table });
    if (table === job.table && area.value === shown) area.value = shown = answer.text;
    complain(null);
  } catch (error) {
    if (area.value === shown) area.value = shown = text;
    complain(error);
  }
}

export function forgetText() {
  area.value = shown = "";
}

async function enter() {
  const text = area.value;
  if (text === shown) return true;
  try {
    const { table } = await call("parse", { text });
    shown = text;
    replace(text, table);
    return true;
  } catch (error) {
    complain(error);
    return false;
  }
}

// Resolves to whether the job has all that was typed.
export function enterText() {
  entering = entering.then(enter);
  return entering;
}

const PAUSE_MS = 900;
let pause;

area.addEventListener("change", enterText);
area.addEventListener("input", () => {
  clearTimeout(pause);
  pause = setTimeout(enterText, PAUSE_MS);
});
