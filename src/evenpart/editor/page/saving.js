// Save and the downloads.

import { button, find, make, say } from "./dom.js";
import { ask, request } from "./server.js";
import { emit, settled, work } from "./work.js";

async function download(format) {
  find("#downloads").close();
  const response = await request("api/download", { format, revision: work.state.revision });
  const href = URL.createObjectURL(await response.blob());
  const name = decodeURIComponent(response.headers.get("X-Name"));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  say(decodeURIComponent(response.headers.get("X-Notes")));
}

async function offer() {
  const { formats, remark } = await ask("formats");
  find("#downloads p").textContent = remark;
  const buttons = formats.map(([format, words]) => button(words, () => download(format)));
  find("#downloads div").replaceChildren(...buttons);
  find("#downloads").showModal();
}

async function save() {
  say((await ask("save", { revision: work.state.revision })).join("\n"));
}

export function startSaving({ outputs }) {
  const whenIdle = (action) => async () => {
    await settled();
    if (work.state.proposal || work.state.run?.running) emit("busy");
    else await action();
  };
  find("#save").title = `${outputs ? `Write ${outputs}` : "Choose a format"} (Ctrl+S)`;
  find("#save").onclick = whenIdle(outputs ? save : offer);
  find("#download").onclick = whenIdle(offer);
}
