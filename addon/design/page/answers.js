// What the server has said of the job so far. Every edit asks again, which cancels the last question.

import { job, kind, onChange, read } from "./job.js";
import { connect } from "./server.js";

export const answers = {
  values: {}, // the job with its arithmetic worked out, and its files read
  linkage: null, // the one on the canvas
  stale: false, // whether that is from before the last edit that has ended
  candidates: null, // { listed, findings }
  listedNow: false, // whether those are for the job as it stands
  rank: 0,
  built: null, // { plan, findings, parts }; there is no plan if it was refused
  choices: {}, // the values that each keyword of the build allows
  refusal: null,
  hindrances: [],
  pivots: null,
  doing: "", // the work in hand
};

const listeners = [];
let send;
let asked = 0; // the number of the last question
let oldestWanted = 0;
let dragging = false;
let waiters = [];

export const onAnswer = (listener) => listeners.push(listener);

export const shownCandidate = () =>
  answers.listedNow
    ? answers.candidates.listed.find((one) => one.rank === answers.rank)
    : undefined;

// Whether the candidate on the screen is the last word on the job as it stands.
export const isSettled = () => !answers.doing || answers.built !== null || answers.refusal !== null;

export const whenSettled = () =>
  new Promise((resolve) => (isSettled() ? resolve() : waiters.push(resolve)));

// What the user has yet to draw before there is a question; "" if nothing.
export function wanting() {
  const count = (...keys) => {
    const value = read(job.table, ["task", ...keys]) ?? [];
    return typeof value === "string" || value.file ? Infinity : Object.keys(value).length;
  };
  if (kind() === "motion" && count("poses") < 2) return "Place two poses or more.";
  if (kind() === "motion" && count("obstacles") && !count("body")) {
    return "Draw the body, which must miss the obstacles.";
  }
  if (kind() === "path" && count("points") < 2) return "Draw a path, or click its points.";
  if (kind() === "mechanism" && !count("file") && !count("driver")) {
    return "Draw links from pin to pin, and fix a pin or two to the frame.";
  }
  return kind() ? "" : "The job has no task.";
}

export function startAsking(onLost) {
  send = connect({
    onAnswer: take,
    onLost: (wasOpen) => {
      send = null;
      answers.doing = "";
      tell("done");
      onLost(wasOpen);
    },
  });
  onChange(ask);
}

function ask(how) {
  if (how.quiet) return;
  const choosing = how.rank !== undefined;
  asked += 1;
  // In a drag, the answer to its last step but one is still worth showing.
  if (!(dragging && how.dragging)) oldestWanted = asked;
  dragging = Boolean(how.dragging);
  Object.assign(answers, { built: null, doing: "Building" });
  if (choosing) {
    answers.rank = how.rank;
    answers.linkage = shownCandidate();
    answers.candidates.findings = answers.candidates.findings.filter(
      ({ code }) => code !== "chosen",
    );
  } else {
    Object.assign(answers, {
      listedNow: false,
      hindrances: [],
      stale: !dragging,
      doing: "Searching",
    });
    if (!dragging) answers.refusal = null;
    if (!how.keepsPivots) answers.pivots = null;
  }
  if (how.opened || wanting()) {
    Object.assign(answers, { linkage: null, candidates: null, refusal: null, values: {} });
  }
  if (wanting() || !send) answers.doing = "";
  else send({ id: asked, name: job.name, table: job.table, dragging, rank: how.rank });
  tell("asked");
}

const TAKERS = {
  read: ({ values }) => ({ values }),
  notice: ({ message }) => ({ doing: message[0].toUpperCase() + message.slice(1) }),
  linkage: ({ linkage, final }) => ({
    linkage,
    stale: false,
    refusal: null,
    doing: final ? "Building" : "Searching. This is the best so far",
  }),
  candidates: (candidates) => ({ candidates, listedNow: true, rank: candidates.rank }),
  refused: (refusal) => ({
    refusal,
    linkage: null,
    candidates: null,
    listedNow: false,
    doing: "Looking for the cause",
  }),
  hindrance: (hindrance) => ({ hindrances: [...answers.hindrances, hindrance] }),
  built: (built) => ({
    built,
    choices: built.choices,
    rank: built.rank ?? answers.rank,
    doing: "",
  }),
  pivots: (pivots) => ({ pivots }),
  done: () => ({ doing: "" }),
};

function take(answer) {
  if (answer.id < oldestWanted || (answer.type === "done" && dragging)) return;
  Object.assign(answers, TAKERS[answer.type](answer));
  if (answer.type === "built") answers.linkage = shownCandidate() ?? answers.linkage;
  tell(answer.type);
}

function tell(what) {
  for (const listener of listeners) listener(what);
  if (isSettled()) for (const resolve of waiters.splice(0)) resolve();
}
