// One clock for the canvas and the small pictures. It runs on while the linkage is replaced.

import { byId } from "./dom.js";

const LONGEST_STEP = 0.1; // seconds, so that a hidden tab does not jump

export const player = { main: null, suffix: "", small: [] };

let phase = 0;
let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
let last = 0;

export function setPlaying(now = !playing) {
  playing = now;
  byId("play").textContent = playing ? "Pause" : "Play";
}

export function stopAt(drive) {
  if (!player.main) return;
  setPlaying(false);
  phase = player.main.phaseAt(drive);
  showPhase();
}

export function showPhase() {
  const drive = player.main?.show(phase);
  for (const film of player.small) film.show(phase);
  byId("phase").value = phase;
  byId("drive").value = player.main ? `${drive.toFixed(1)}${player.suffix}` : "";
}

function tick(now) {
  const step = Math.min((now - last) / 1000, LONGEST_STEP);
  last = now;
  if (playing && player.main) {
    phase = (phase + step / player.main.seconds) % 1;
    showPhase();
  }
  requestAnimationFrame(tick);
}

export function startPlayer() {
  setPlaying(playing);
  byId("play").addEventListener("click", () => setPlaying());
  byId("phase").addEventListener("input", (event) => {
    setPlaying(false);
    phase = event.target.valueAsNumber;
    showPhase();
  });
  requestAnimationFrame(tick);
}
