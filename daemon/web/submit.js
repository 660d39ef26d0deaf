// The dialog that uploads tapes.

import { upload } from "./api.js";
import { fill, h } from "./dom.js";
import { optionsForm } from "./options.js";
import { ask, notify, sentence, size } from "./widgets.js";

/** @typedef {{file: File, bar: HTMLProgressElement}} Entry */

/** @type {((files: File[]) => void)|null} */
let addToOpenDialog = null;

/**
 * @param {Entry[]} volumes
 * @param {Awaited<ReturnType<optionsForm>>} options
 * @param {AbortSignal} signal
 */
async function send(volumes, options, signal) {
  const form = new FormData();
  const jsl = options.jsl();
  if (jsl) form.append("jsl", jsl);
  for (const { file } of volumes) form.append("tape", file);
  const progressed = (/** @type {number} */ part) => volumes.forEach(({ bar }) => (bar.value = part));
  try {
    const { id } = await upload(options.changes(), form, progressed, signal);
    notify(`${volumes[0].file.name} is job ${id}.`);
  } catch (error) {
    progressed(0);
    throw new Error(`${volumes[0].file.name}: ${/** @type {Error} */ (error).message}`);
  }
}

/** @param {File[]} dropped */
export async function offerTapes(dropped) {
  if (addToOpenDialog) return addToOpenDialog(dropped);
  /** @type {Entry[]} */
  let entries = [];
  const list = h("ol", { class: "uploads" });
  const together = h("input", { type: "checkbox", id: "together" });
  const choice = h("label", { class: "check" }, together, "These are the volumes of one job, in this order");
  const picker = h("input", { type: "file", multiple: true, id: "tapes", class: "unseen" });

  /** @param {Entry[]} now */
  function show(now) {
    entries = now;
    choice.hidden = entries.length < 2;
    fill(list, entries.map((entry) => h("li", {},
      h("span", {}, entry.file.name), h("small", {}, size(entry.file.size)), entry.bar,
      h("button", { type: "button", class: "quiet", "aria-label": `Remove ${entry.file.name}`, click: () => show(entries.filter((it) => it !== entry)) }, "✕"))));
  }

  addToOpenDialog = (files) => {
    files.sort((a, b) => a.name.localeCompare(b.name, [], { numeric: true }));
    show([...entries, ...files.map((file) => ({ file, bar: h("progress", { value: 0, "aria-label": `Upload of ${file.name}` }) }))]);
  };
  addToOpenDialog(dropped);
  picker.addEventListener("change", () => {
    addToOpenDialog?.([...(picker.files ?? [])]);
    picker.value = "";
  });

  const options = await optionsForm({}, false).catch((error) => notify(sentence(error.message), true));
  if (!options) return void (addToOpenDialog = null);
  const stopper = new AbortController();
  const zone = h("label", { class: "drop-zone" }, picker, "Drop tape images or listings here, or ", h("u", {}, "choose files"));
  const dialog = ask("Submit tapes", [zone, list, choice, options.element], "Submit", async () => {
    if (entries.length === 0) throw new Error("choose at least one file");
    while (entries.length > 0) {
      const volumes = together.checked ? entries : entries.slice(0, 1);
      await send(volumes, options, stopper.signal);
      show(entries.filter((entry) => !volumes.includes(entry)));
    }
  });
  dialog.addEventListener("close", () => {
    if (entries.some(({ bar }) => bar.value > 0)) notify("The upload was stopped.", true);
    stopper.abort();
    addToOpenDialog = null;
  });
}
