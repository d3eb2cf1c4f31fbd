// The page's copy of the work. The server owns it, and takes one change at a time.

import { say } from "./dom.js";
import { ask, decode } from "./server.js";

export const [FREE, PAINTED, LOCKED] = [0, 1, 2];
const STALE = 409;

export const work = {
  state: null, // as the server last told it
  verdict: null,
  plan: null, // each unit's part or -1, with the strokes that are on their way
  marks: null,
  part: 0, // the one that the brush paints
  view: "after",
  shading: null,
  regions: null,
  lit: [], // units that are pointed out
  chosen: new Set(), // parts to improve
};

const events = new EventTarget();
export const on = (name, listener) => events.addEventListener(name, (e) => listener(e.detail));
export const emit = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

const strokes = new Set();
let queue = Promise.resolve();

export function update(changes) {
  Object.assign(work, changes);
  emit("look");
}

export function choosePart(part) {
  if (part < 0 || part >= work.state.names.length) return;
  work.part = part;
  emit("part");
}

/** Shows a stroke at once. The server does the same for good, when the stroke has ended. */
export function sketch(stroke, units) {
  const { plan, marks, state: { locked } } = work;
  strokes.add(stroke);
  for (const unit of units) {
    if (stroke.tool === "unlock") marks[unit] = FREE;
    else if (stroke.tool === "lock") marks[unit] = plan[unit] < 0 ? FREE : LOCKED;
    else if (marks[unit] !== LOCKED && !locked.includes(plan[unit])) {
      plan[unit] = stroke.part;
      marks[unit] = stroke.part < 0 ? FREE : PAINTED;
    }
  }
}

export function receive(state) {
  for (const name of ["plan", "before", "proposal"]) {
    state[name] &&= decode(state[name], Int16Array);
  }
  state.marks = decode(state.marks, Uint8Array);
  const isWaiting = work.state && state.run?.running && !state.proposal;
  work.state = state;
  work.part = Math.min(work.part, state.names.length - 1);
  emit("state");
  if (isWaiting) return; // the plan is as it was, and the solver can use the time
  redraw();
  judge();
}

function redraw() {
  const { plan, proposal, marks } = work.state;
  Object.assign(work, { plan: (proposal ?? plan).slice(), marks: marks.slice() });
  for (const stroke of strokes) sketch(stroke, stroke.units);
  emit("look");
}

/** Wraps a task, so that calls made while it runs become one more run. */
export function oneAtATime(task) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}

const judge = oneAtATime(async () => {
  const { state } = work;
  const verdict = await ask("verdict", { shown: work.shading?.name ?? "" });
  if (state !== work.state && !work.state.run?.running) return;
  work.verdict = verdict;
  emit("verdict");
});
on("shading", judge);

function inTurn(task) {
  const result = queue.then(task);
  queue = result.catch(() => {});
  return result;
}

export const refresh = () => inTurn(async () => receive(await ask("state")));
export const settled = () => queue;

/** Resolves to whether the server took the change. */
export function change(name, body = {}, stroke = null) {
  return inTurn(async () => {
    try {
      const { revision } = work.state;
      const state = await ask(name, { ...body, revision }).finally(() => strokes.delete(stroke));
      work.lit = [];
      say("");
      receive(state);
      return true;
    } catch (refusal) {
      if (refusal.status === STALE) receive(await ask("state"));
      else redraw();
      emit("part");
      say(refusal.message, { fault: true });
      return false;
    }
  });
}
