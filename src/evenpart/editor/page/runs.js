// Rebalance and Improve: the solver's runs, and what comes of them.

import { button, find, say } from "./dom.js";
import { ask } from "./server.js";
import { change, on, oneAtATime, refresh, update, work } from "./work.js";

const LINKING = "--connect-islands";
const COMPILING = "Preparing the solver for this machine. Later runs skip this step.";
const STOP = button("Stop", () => ask("stop"), "primary");
const ACCEPT = button("Accept", () => change("accept"), "primary");
const REJECT = button("Reject", () => change("reject"));

const follow = oneAtATime(async () => {
  await ask("wait");
  await refresh();
});

const start = (kind, keeps_painted = true) =>
  change("run", { kind, keeps_painted, only: kind === "improve" ? [...work.chosen] : [] });

async function linkIslands(kind) {
  if (await change("settings", { flags: [...work.state.flags, [LINKING, "yes"]] })) start(kind);
}

function showRun(view) {
  const { run, plan, proposal, undo, redo } = work.state;
  const isBusy = Boolean(run?.running || proposal);
  for (const each of ["#rebalance", "#improve", "#apply"]) find(each).disabled = isBusy;
  Object.assign(find("#undo"), { disabled: !undo && !proposal, title: `Undo: ${undo} (Ctrl+Z)` });
  Object.assign(find("#redo"), { disabled: !redo || isBusy, title: `Redo: ${redo} (Ctrl+Y)` });
  if (!run) return;
  if (run.running) {
    say(run.is_compiling ? COMPILING : run.message, { buttons: [STOP] });
    follow();
  } else if (proposal) {
    say(run.message, { buttons: [ACCEPT, REJECT] });
    view.include(view.map.everything.filter((unit) => plan[unit] !== proposal[unit]));
  } else {
    const again = button("Let painted units move", () => start(run.kind, false), "primary");
    const link = button("Link the islands", () => linkIslands(run.kind), "primary");
    const remedies = run.message.includes(LINKING) ? [link] : run.may_free ? [again] : [];
    const buttons = [...remedies, button("OK", () => change("reject"))];
    say(run.message, { fault: run.failed, buttons });
    update({ lit: run.at_fault });
    view.include(run.at_fault);
  }
}

/** What Enter and Escape do. */
export function answer(isYes) {
  const offered = isYes ? [ACCEPT] : [STOP, REJECT, find("#banner span").lastChild];
  if (!find("#banner").hidden) offered.find((each) => each?.isConnected)?.click();
  if (!isYes) update({ lit: [] });
}

export function startRuns(view) {
  on("state", () => showRun(view));
  on("busy", () => find("#banner").animate({ background: ["#f9d976", "#e9f2fb"] }, 600));
  find("#rebalance").onclick = () => start("rebalance");
  find("#improve").onclick = () => start("improve");
  find("#undo").onclick = () => change(work.state.proposal ? "reject" : "undo");
  find("#redo").onclick = () => change("redo");
  showRun(view);
}
