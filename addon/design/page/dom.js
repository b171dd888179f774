// Making elements. A string is always added as text, so a name from a job is never markup.

export const byId = (id) => document.getElementById(id);

function filled(element, properties, children) {
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value === true) element.setAttribute(key, "");
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  fill(element, children);
  return element;
}

export function html(tag, properties = {}, ...children) {
  return filled(document.createElement(tag), properties, children);
}

export function svg(tag, properties = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);
}

// Children may be nested in lists. What is false, null or undefined is left out.
export function fill(element, ...children) {
  const kept = children.flat(Infinity).filter((child) => child !== false && child != null);
  element.replaceChildren(...kept);
}

export const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");

export function button(label, onclick, properties = {}) {
  return html("button", { type: "button", onclick, ...properties }, label);
}

// The second click of a double click would land on whatever has taken its place.
export function smallButton(label, action, properties = {}) {
  return button(label, (event) => event.detail < 2 && action(), { class: "small", ...properties });
}

export function icon(data) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24" }, svg("path", { d: data }));
}

// Path data through the points. A lone point is a dot, under a round cap.
export function through(points, closed = false) {
  if (points.length === 1) return `M${points[0][0]} ${points[0][1]}h0`;
  return points.map(([x, y], k) => `${k ? "L" : "M"}${x} ${y}`).join("") + (closed ? "Z" : "");
}

export const dots = (points) => points.map((point) => through([point])).join("");

// A number for people to read.
export const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));
