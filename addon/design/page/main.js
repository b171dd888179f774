// Starting the page, and joining its parts.
//
// The job (job.js) is the only state that the user edits. Each edit is a question to the server
// (answers.js), and all that is drawn follows from the job and the answers.

import { onAnswer, startAsking, wanting } from "./answers.js";
import { drawBackdrop, onBackdrop } from "./backdrop.js";
import { pointed } from "./blame.js";
import { guarded, toast } from "./dialogs.js";
import { button, byId, fill, html, icon } from "./dom.js";
import { forgetSpans, refusedBox, watchFields } from "./fields.js";
import {
  copyAsPython,
  download,
  make,
  needsJob,
  openByName,
  place,
  save,
  saveAs,
  takeFile,
} from "./files.js";
import { drawGallery, startWith } from "./gallery.js";
import { startInput } from "./input.js";
import { onSelect, select } from "./items.js";
import {
  canRedo,
  canUndo,
  hasUnsavedWork,
  isSaved,
  job,
  kind,
  onChange,
  redo,
  undo,
} from "./job.js";
import { drawOverlay } from "./overlay.js";
import { catalog, drawPanel } from "./panel.js";
import { drawParts, onPointing } from "./parts.js";
import { startPlayer, stopAt } from "./player.js";
import { drawCandidates, drawStatus } from "./results.js";
import { call } from "./server.js";
import { drawMachine, drawShade, fitAll, keepInView } from "./stage.js";
import { drawText, enterText, forgetText, isTyping } from "./text.js";
import { isOffered, onTool, setTool, tool, TOOLS } from "./tools.js";
import { onView, redraw } from "./view.js";

let fitting = false; // whether the view is still to be fitted to a job that has just been opened
let following = false; // whether it is to widen for a linkage that is about to be found
let dragging = false;

function drawAll(...draws) {
  for (const draw of draws) draw();
}

function showEditor(editing) {
  byId("editor").hidden = !editing;
  byId("gallery").hidden = editing;
  document.body.classList.toggle("editing", editing);
}

async function showGallery() {
  const start = await call("start");
  place.folder = start.folder;
  for (const { item, parameters } of start.catalog) catalog.set(item, parameters);
  drawGallery(start);
  showEditor(false);
  return start;
}

function showTab(name) {
  for (const tab of byId("tabs").children) {
    tab.setAttribute("aria-selected", tab.dataset.tab === name);
    byId(tab.dataset.tab).hidden = tab.dataset.tab !== name;
  }
  drawParts();
  if (job.name) drawText();
}

function drawTools() {
  const offered = Object.entries(TOOLS).filter(([, own]) => isOffered(own));
  const choose = (name) => {
    setTool(name);
    byId("canvas").focus();
  };
  fill(
    byId("tools"),
    offered.map(([name, own]) =>
      button([icon(own.icon), own.label], () => choose(name), {
        "aria-pressed": String(own === tool()),
        title: own.hint,
      }),
    ),
    button([icon("M3 5h18v14H3zM3 17l6-6 5 5 3-3 4 4"), "File…"], () => byId("picker").click(), {
      title: "A photograph or drawing to trace over, a table of targets, or a mechanism",
    }),
  );
  byId("how").textContent = tool().hint;
  byId("canvas").classList.toggle("drawing", tool() !== TOOLS.select);
}

function drawHeader() {
  byId("name").textContent = job.name;
  byId("saved").textContent = isSaved() ? "saved" : "not saved";
  document.title = `${isSaved() ? "" : "* "}${job.name} – mechsynth`;
  byId("undo").disabled = !canUndo();
  byId("redo").disabled = !canRedo();
}

// The panels wait for the next turn, so that Tab has moved the focus by then.
let panelsDue = false;

function drawPanels() {
  if (panelsDue) return;
  panelsDue = true;
  setTimeout(() => {
    panelsDue = false;
    drawPanel();
    drawParts();
  });
}

function drawAnswers(what) {
  if (what === "asked") pointed.finding = null;
  drawMachine();
  drawOverlay();
  drawStatus();
  if (what === "asked" || !dragging) drawAll(drawShade, drawCandidates);
  if (!dragging) drawPanels();
  if (fitting && ["asked", "read", "linkage", "built"].includes(what)) fitAll();
  if (following && (what === "candidates" || what === "built")) keepInView();
  if (what === "built" || what === "done" || wanting()) fitting = false;
}

function jobChanged(how) {
  dragging = Boolean(how.dragging);
  if (how.opened) {
    showEditor(Boolean(kind()));
    forgetSpans();
    forgetText();
    for (const panel of ["design", "parts"]) fill(byId(panel));
    setTool("select");
    select(null);
    showTab("design");
  }
  if (!how.quiet) following = how.follows || how.rank !== undefined;
  if (how.rank !== undefined) showTab("parts");
  fitting = !dragging && (fitting || Boolean(how.opened));
  if (dragging) return;
  if (kind() && !how.quiet) showEditor(true);
  drawAll(drawHeader, drawTools, drawBackdrop, drawText, redraw);
}

function pointAt(finding) {
  pointed.finding = finding;
  if (finding?.drive != null) stopAt(finding.drive);
  drawAll(drawMachine, drawOverlay, drawStatus, drawParts);
}

function lost(wasOpen) {
  const words = wasOpen
    ? "The server has stopped. Your work is kept in this browser: run mechsynth design in the same folder, and it is offered again."
    : "The server has too many pages open to search for this one. Close another, and load this again.";
  fill(
    byId("offline"),
    html("span", {}, words),
    button("Download the job", () => (job.name ? download() : toast("No job is open."))),
  );
  byId("offline").hidden = false;
}

// What is half typed in a field or in the Job tab counts.
function afterTyping(action) {
  return guarded(async () => {
    document.activeElement?.blur();
    const box = refusedBox();
    if (box) {
      showTab(box.closest("[role=tabpanel]").id);
      box.focus();
      toast(box.validationMessage);
    } else if (await enterText()) {
      await action();
    } else {
      toast("Correct the job's text first.");
    }
  });
}

function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || byId("editor").hidden || byId("dialog").open) return;
  const { target } = event;
  const typing =
    target.matches("textarea") || (target.type === "text" && target.value !== target.defaultValue);
  const actions = {
    s: afterTyping(save),
    z: !typing && (event.shiftKey ? redo : undo),
    y: !typing && redo,
  };
  const action = actions[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

const dropped = guarded(async (file) => {
  if (!file) return;
  if (!(await enterText())) return toast("Correct the job's text first.");
  if (byId("editor").hidden && needsJob(file.name) && !/\.toml$/i.test(file.name))
    await startWith("stroke");
  await takeFile(file);
});

function listen() {
  const clicks = {
    home: afterTyping(() => (byId("gallery").hidden || !kind() ? showGallery() : showEditor(true))),
    undo,
    redo,
    fit: fitAll,
    save: afterTyping(save),
    "save-as": afterTyping(saveAs),
    python: afterTyping(copyAsPython),
    make: afterTyping(make),
  };
  for (const [id, action] of Object.entries(clicks))
    byId(id).addEventListener("click", () => action());
  for (const tab of byId("tabs").children)
    tab.addEventListener("click", () => showTab(tab.dataset.tab));
  byId("plates").addEventListener("change", drawMachine);
  byId("picker").addEventListener("change", async ({ target }) => {
    await dropped(target.files[0]);
    target.value = "";
  });
  addEventListener("keydown", shortcut);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    dropped(event.dataTransfer.files[0]);
  });
  addEventListener("beforeunload", (event) => {
    if (isTyping() || hasUnsavedWork()) event.preventDefault();
  });
  watchFields(document.querySelector("aside"), drawPanels);
  onChange(jobChanged);
  onAnswer(drawAnswers);
  onView(drawOverlay);
  onTool(drawTools);
  onPointing(pointAt);
  onSelect(() => drawAll(drawOverlay, drawShade, drawPanels));
  onBackdrop(() => drawAll(drawBackdrop, drawOverlay));
}

listen();
startInput();
startPlayer();
startAsking(lost);
await guarded(async () => {
  const { first } = await showGallery();
  if (first) await openByName(first);
})();
