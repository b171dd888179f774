// The machine on the canvas, and the shade where a pivot can lie.

import { answers } from "./answers.js";
import { photographCorners } from "./backdrop.js";
import { namesIn, pointed } from "./blame.js";
import { byId, dots, fill, svg, through } from "./dom.js";
import { Film } from "./film.js";
import { body, items, placesOf, poses, selected } from "./items.js";
import { unit } from "./job.js";
import { outlineAt } from "./overlay.js";
import { times } from "./plane.js";
import { player, showPhase } from "./player.js";
import { fit, isInView } from "./view.js";

const DOT = 1.45; // of the distance between the places, so that their dots run together
const FEW_PLACES = 500; // a shade of more is kept faint until a pivot is picked

export function drawMachine() {
  const { built, linkage, refusal, stale } = answers;
  const plan = (byId("plates").checked && built?.plan) || linkage?.plan || refusal?.nearest?.plan;
  if (plan !== player.main?.plan) {
    player.main = plan ? new Film(plan) : null;
    player.suffix = linkage?.suffix ?? "";
    if (plan && linkage) addOutput(player.main, linkage.output);
    fill(byId("machine"), player.main?.element);
  }
  player.main?.pointAt(pointed.finding ? namesIn(pointed.finding, plan) : []);
  byId("machine").classList.toggle("stale", stale || !linkage);
  showPhase();
}

// The tracing point, and the body that moves with it.
function addOutput(film, [link, point, angle]) {
  const at = film.plan.points[point]?.at;
  if (!at) return;
  if (angle !== null && body() && poses().length) {
    const outline = outlineAt([...times(at, 1 / unit()), angle]).map((corner) =>
      times(corner, unit()),
    );
    film.add(link, { class: "body", d: through(outline, true) });
  }
  film.add(link, { class: "tracer", d: dots([at]) });
}

// For the pivot that is picked; else for the one that is still free.
export function drawShade() {
  const free = items().find((item) => item.type === "pivot" && !item.fixed);
  const picked = selected();
  const isPicked = picked?.type === "pivot";
  const pivot = isPicked ? picked : free;
  const { places, step } = answers.pivots ?? {};
  const own = places?.[pivot?.keys.at(-1) ?? 0] ?? [];
  const strong = isPicked || own.length < FEW_PLACES;
  fill(
    byId("shade"),
    own.length > 0 &&
      svg("path", { d: dots(own), "stroke-width": DOT * step, class: strong && "strong" }),
  );
  byId("legend").textContent = own.length
    ? `Drag ${pivot?.label ?? "a pivot"} into the green shade to fix it there.`
    : "";
}

const swept = () => player.main?.swept().map((point) => times(point, 1 / unit())) ?? [];

export function fitAll() {
  const outlines = body() ? poses().flatMap((pose) => outlineAt(pose.value)) : [];
  fit([...items().flatMap(placesOf), ...outlines, ...photographCorners(), ...swept()]);
}

export function keepInView() {
  if (!swept().every(isInView)) fitAll();
}
