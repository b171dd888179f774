// Playing a plan from the server: its shapes, moved along the tracks of their links. Lengths are mm.

import { classes, dots, svg, through } from "./dom.js";
import { minus, plus, turned } from "./plane.js";

const FRAMES_MEASURED = 24;

export class Film {
  constructor(plan) {
    this.plan = plan;
    this.element = svg("g", { class: "film" });
    this.groups = [];
    this.shapes = plan.shapes.map((shape) =>
      this.add(shape.link, {
        d: shape.lines.map((line) => through(line)).join(""),
        class: classes({ part: shape.part, faint: shape.faint }),
        fill: shape.fill,
        "fill-opacity": shape.opacity,
        stroke: shape.stroke,
      }),
    );
    for (const { link, at } of plan.stack.length ? [] : Object.values(plan.points)) {
      for (const name of ["pin", "pin hole"]) this.add(link, { class: name, d: dots([at]) });
    }
    if (plan.trace.length) this.add(null, { class: "trace", d: through(plan.trace) });
  }

  // A path that moves with a link, in front of all that is there.
  add(link, properties) {
    if (this.groups.at(-1)?.link !== link) {
      this.groups.push({ link, element: this.element.appendChild(svg("g")) });
    }
    return this.groups.at(-1).element.appendChild(svg("path", properties));
  }

  get seconds() {
    return this.plan.times.at(-1);
  }

  moves(link) {
    return Object.hasOwn(this.plan.links, link);
  }

  // Show the loop at a share of its time. Returns the drive there.
  show(phase) {
    const { times, frames, links, drive } = this.plan;
    const time = phase * this.seconds;
    const next = Math.max(
      1,
      times.findIndex((own) => own >= time),
    );
    const share = (time - times[next - 1]) / (times[next] - times[next - 1] || 1);
    const between = (value) => value(frames[next - 1]) * (1 - share) + value(frames[next]) * share;
    for (const { link, element } of this.groups.filter((group) => this.moves(group.link))) {
      const { anchor, track } = links[link];
      const [x, y, turn] = [0, 1, 2].map((k) => between((frame) => track[frame][k]));
      const back = `translate(${-anchor[0]} ${-anchor[1]})`;
      element.setAttribute("transform", `translate(${x} ${y}) rotate(${turn}) ${back}`);
    }
    return between((frame) => drive[frame]);
  }

  // The first moment of the loop that is nearest to a drive, or to the same a turn away.
  phaseAt(wanted) {
    const { times, frames, drive } = this.plan;
    const laps = wanted < drive[0] - 1 || wanted > drive.at(-1) + 1 ? [-360, 0, 360] : [0];
    const gaps = frames.map((frame) =>
      Math.min(...laps.map((lap) => Math.abs(drive[frame] - wanted - lap))),
    );
    return times[gaps.indexOf(Math.min(...gaps))] / this.seconds;
  }

  // Points that outline all that it sweeps.
  swept() {
    const { links, shapes, drive, trace } = this.plan;
    const stride = Math.ceil(drive.length / FRAMES_MEASURED);
    return trace.concat(
      shapes.flatMap(({ link, lines: [line] }) => {
        const some = line.filter((_, k) => k % Math.ceil(line.length / 8) === 0);
        if (!this.moves(link)) return some;
        const { anchor, track } = links[link];
        const rows = track.filter((_, k) => k % stride === 0);
        return rows.flatMap((row) =>
          some.map((at) => plus(row, turned(minus(at, anchor), row[2]))),
        );
      }),
    );
  }

  // Mark the parts, links and pins of these names.
  pointAt(names) {
    this.plan.shapes.forEach((shape, k) => {
      this.shapes[k].classList.toggle("pointed", isNamed(shape, names));
    });
    this.element.querySelectorAll(".ring").forEach((ring) => ring.remove());
    for (const [name, { link, at }] of Object.entries(this.plan.points)) {
      if (names.includes(name)) this.add(link, { class: "ring", d: dots([at]) });
    }
  }
}

// A link's plates are named after it, and its name stands for those.
export function isNamed({ link, part }, names) {
  return names.includes(part) || (names.includes(link) && (!part || part.startsWith(link)));
}
