// Asking the user, and telling them.

import { byId, fill, html } from "./dom.js";

const TOAST_MS = 4500;
let fading;

export function toast(message) {
  const element = byId("toast");
  element.textContent = message;
  element.hidden = false;
  clearTimeout(fading);
  fading = setTimeout(() => (element.hidden = true), TOAST_MS);
}

// Resolves to the label of the button that was pressed, or to "" on Escape. The first is usual.
export function ask(title, content, labels = ["Close"]) {
  const dialog = byId("dialog");
  const buttons = labels.map((value, k) =>
    html("button", { value, class: !k && "primary" }, value),
  );
  const row = html("div", { class: "buttons" }, buttons);
  const body = typeof content === "string" ? html("p", {}, content) : content;
  fill(dialog, html("form", { method: "dialog" }, html("h2", {}, title), body, row));
  dialog.returnValue = "";
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true });
  });
}

// Resolves to what was typed, or to null.
export async function askFor(title, label, value) {
  const input = html("input", { type: "text", value, autofocus: true });
  const answer = ask(title, html("label", {}, label, input), ["OK", "Cancel"]);
  input.select();
  return (await answer) === "OK" ? input.value.trim() : null;
}

// The action, with any failure shown to the user.
export function guarded(action) {
  return async (...given) => {
    try {
      return await action(...given);
    } catch (error) {
      if (!error.fromServer) console.error(error);
      await ask("That did not work", error.message);
    }
  };
}
