// The pointer and the keys on the canvas.

import { mover, removeAt } from "./changes.js";
import { byId } from "./dom.js";
import { select, selected, selection } from "./items.js";
import { cancelDrag, edit, unitName } from "./job.js";
import { grips } from "./overlay.js";
import { plus, tidy, times } from "./plane.js";
import { setPlaying } from "./player.js";
import { fitAll } from "./stage.js";
import { panning, setTool, tool } from "./tools.js";
import { cell, fine, placeOf, zoom } from "./view.js";

const SLOP = 4; // pixels that a click may move
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const canvas = byId("canvas");
let drag = null;

function pointerOf(event) {
  const under = document
    .elementsFromPoint(event.clientX, event.clientY)
    .find((own) => grips.has(own));
  return { event, place: placeOf(event), grip: grips.get(under) };
}

function press(event) {
  if (drag) return;
  canvas.focus(); // which enters a value that is being typed
  const start = pointerOf(event);
  canvas.setPointerCapture(event.pointerId);
  drag = {
    from: event,
    moved: false,
    follows: (event.button ? panning(start) : tool().press(start)) ?? {},
  };
}

function move(event) {
  const pointer = pointerOf(event);
  byId("cursor").value = `${pointer.place.map(fine).join(", ")} ${unitName()}`;
  if (!drag) return tool().hover?.(pointer);
  drag.moved ||=
    Math.hypot(event.clientX - drag.from.clientX, event.clientY - drag.from.clientY) > SLOP;
  if (drag.moved) drag.follows.move?.(pointer);
}

function release(event) {
  const ended = drag;
  drag = null;
  ended?.follows.release?.(pointerOf(event), ended.moved);
}

function cancel() {
  drag = null;
  cancelDrag();
  setTool("select");
  select(null);
}

export function removeSelected() {
  const item = selected();
  if (!item || item.locked) return;
  const { corner } = selection;
  const isCorner = corner !== undefined && (item.type === "path" || item.value.length > 3);
  edit((table) => removeAt(table, isCorner ? [...item.keys, corner] : item.keys));
  select(null);
}

function nudge(way) {
  const item = selected();
  if (!item || item.locked || item.type === "link") return;
  const moved = (at) => [...plus(at, times(way, cell())).map((own) => tidy(own)), ...at.slice(2)];
  const only = item.type === "path" ? selection.corner : undefined;
  const each = (at, k) => (only === undefined || k === only ? moved(at) : at);
  const set = mover(item);
  edit((table) =>
    set(table, Array.isArray(item.value[0]) ? item.value.map(each) : moved(item.value)),
  );
}

const KEYS = {
  Escape: cancel,
  Enter: () => tool().finish?.(),
  Delete: removeSelected,
  Backspace: removeSelected,
  " ": () => setPlaying(),
  f: fitAll,
  "+": () => zoom(1.25),
  "-": () => zoom(0.8),
};

function key(event) {
  const action = ARROWS[event.key] ? () => nudge(ARROWS[event.key]) : KEYS[event.key];
  if (!action || event.ctrlKey || event.metaKey || (drag && event.key !== "Escape")) return;
  event.preventDefault();
  action();
}

function wheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 600)), placeOf(event)); // a pinch comes with Ctrl
}

export function startInput() {
  const listeners = {
    pointerdown: press,
    pointermove: move,
    pointerup: release,
    pointercancel: cancel,
    keydown: key,
  };
  for (const [name, listener] of Object.entries(listeners)) canvas.addEventListener(name, listener);
  canvas.addEventListener("wheel", wheel, { passive: false });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
}
