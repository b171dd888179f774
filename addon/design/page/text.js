// The Job tab: the file's text, which can be typed in.
//
// Until what was typed has been read, the rest of the page waits. An edit made there meanwhile would
// be lost when the text took the job's place.

import { byId } from "./dom.js";
import { job, replace } from "./job.js";
import { call } from "./server.js";
import { plainToml } from "./toml.js";

const PAUSE_MS = 400; // in the typing, after which it is read
const WAITING = ["tools", "stage", "candidates", "tabs", "trouble", "undo", "redo"];

const area = byId("text");
let shown = ""; // the text that the job has
let entering = Promise.resolve();
let pause;

export const isTyping = () => area.value !== shown;

function showState(error) {
  byId("text-error").textContent = error?.message ?? "";
  byId("revert").hidden = !(error && isTyping());
  for (const id of WAITING) byId(id).inert = isTyping();
  document.body.classList.toggle("mistyped", Boolean(error) && isTyping());
}

export async function drawText() {
  if (byId("job").hidden || isTyping()) return;
  const { text, table } = job;
  try {
    const answer = await call("text", { text, table });
    if (table === job.table && !isTyping() && answer.text !== shown)
      area.value = shown = answer.text;
    showState(null);
  } catch (error) {
    // The text as it was read lacks the edits since. Typing in that would lose them.
    if (!isTyping()) area.value = shown = plainToml(table);
    showState(error);
  }
}

export function forgetText() {
  area.value = shown = "";
  showState(null);
}

async function enter() {
  const text = area.value;
  if (!isTyping()) {
    showState(null);
    return true;
  }
  try {
    const { table } = await call("parse", { text });
    shown = text;
    replace(text, table);
    showState(null);
    return true;
  } catch (error) {
    showState(error);
    return false;
  }
}

// Resolves to whether the job has all that was typed.
export function enterText() {
  entering = entering.then(enter);
  return entering;
}

area.addEventListener("change", enterText);
area.addEventListener("input", () => {
  showState(null);
  clearTimeout(pause);
  pause = setTimeout(enterText, PAUSE_MS);
});
byId("revert").addEventListener("click", () => {
  area.value = shown;
  showState(null);
});
