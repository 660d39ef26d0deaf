// The form for a job's options, made from the daemon's own list of them.

import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { live } from "./live.js";
import { field, select } from "./widgets.js";

const OWN_CONTROLS = ["printer", "jdl", "jde", "hold", "idempotency-key", "owner"];

/**
 * @param {Record<string, string>} given
 * @param {boolean} unfolded
 */
export async function optionsForm(given, unfolded) {
  /** @type {[{options: import("./types.js").JobOption[]}, {libraries: import("./types.js").Library[]}]} */
  const [{ options }, { libraries }] = await Promise.all([get("options"), get("libraries")]);
  const printers = (live.status?.printers ?? []).map(({ name }) => [name]);
  const names = libraries.map(({ name }) => name).sort();
  const named = names.find((name) => name === given.jdl?.toUpperCase()) ?? given.jdl ?? "";
  const library = select({ name: "jdl" }, [["", "Recognise the tape"], ...[...new Set([...names, named])].filter(Boolean).map((name) => [name])], named);
  const job = h("input", { name: "jde", list: "library-jobs", value: given.jde, placeholder: "its default", autocomplete: "off" });
  const jobs = h("datalist", { id: "library-jobs" });
  const jsl = h("input", { type: "file" });
  const listJobs = () => fill(jobs, libraries.find(({ name }) => name === library.value)?.jobs.map((value) => h("option", { value })));
  library.addEventListener("change", () => {
    job.value = "";
    listJobs();
  });
  listJobs();

  /** @param {import("./types.js").JobOption} option */
  function control({ name, argument, help }) {
    const on = /^(1|true|yes|on)$/i.test(given[name] ?? "");
    return argument
      ? field(name, h("input", { name, value: given[name], placeholder: argument }), help)
      : h("label", { class: "check" }, h("input", { name, type: "checkbox", checked: on }), help.replace(/^./, (first) => first.toUpperCase()));
  }

  const element = h("div", {},
    h("div", { class: "fields" },
      field("Printer", select({ name: "printer" }, [["", "The default"], ...printers], given.printer ?? "")),
      field("Library", library), field("Job in the library", job), jobs),
    options.filter(({ name }) => name === "hold").map(control),
    h("details", { open: unfolded }, h("summary", {}, "More options"),
      h("div", { class: "fields" },
        options.filter(({ name }) => !OWN_CONTROLS.includes(name)).map(control),
        field("JSL file", jsl, "a library of your own, in place of the daemon's"))));

  function values() {
    const controls = /** @type {NodeListOf<HTMLInputElement>} */ (element.querySelectorAll("[name]"));
    return [...controls].map(({ name, type, checked, value }) => [name, type === "checkbox" ? (checked ? "true" : "") : value]);
  }

  const initial = Object.fromEntries(values());
  return {
    element,
    /** @returns {Record<string, string>} */
    changes: () => Object.fromEntries(values().filter(([name, value]) => value !== initial[name])),
    jsl: () => jsl.files?.[0],
  };
}
