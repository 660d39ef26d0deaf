// The panel of printers, and of the spool's disk.

import { may, post } from "./api.js";
import { h, reconcile } from "./dom.js";
import { counted, notify, sentence, size } from "./widgets.js";

/** @param {import("./types.js").Printer & {job: number|undefined}} printer */
function drawPrinter({ name, uri, format, paused, reason, waiting, job, ...rest }) {
  const state = paused ? "paused" : reason ? "trouble" : waiting ? "printing" : "ready";
  const toggle = () => post(`printers/${name}/${paused ? "resume" : "pause"}`).catch((error) => notify(error.message, true));
  return h("li", { "data-printer": name },
    h("div", { class: "line" },
      h("strong", {}, name), h("span", { class: `badge ${state}` }, state),
      may("operator") && h("button", { click: toggle, "data-focus": `printer ${name}` }, paused ? "Resume" : "Pause")),
    h("code", { title: uri }, uri),
    h("small", {}, [format, rest.default && "default", waiting > 0 && `${counted(waiting, "job")} waiting`].filter(Boolean).join(" · ")),
    state === "trouble" && h("small", { class: "problem" }, sentence(reason ?? "")),
    job && h("div", { class: "line" },
      h("a", { href: `#/jobs/${job}` }, `Job ${job}`), h("progress", { "data-job": job, "aria-label": `Progress of job ${job}` })));
}

export function printersPanel() {
  const list = h("ul", { class: "printers" });
  const disk = h("p", { class: "muted disk" });
  return {
    element: h("aside", { class: "card", "aria-label": "Printers" }, h("div", { class: "card-head" }, h("h2", {}, "Printers")), list, disk),
    /** @param {import("./types.js").Status} status */
    show({ printers, active, spool_bytes, free_bytes }) {
      reconcile(list, printers.map((it) => ({ ...it, job: active.find(({ printer }) => printer === it.name)?.id })), drawPrinter);
      disk.textContent = `The spool holds ${size(spool_bytes)}; ${size(free_bytes)} is free.`;
    },
  };
}
