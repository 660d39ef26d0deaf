// What can be done to a job, and the buttons for it.

import { may, post } from "./api.js";
import { h } from "./dom.js";
import { live } from "./live.js";
import { optionsForm } from "./options.js";
import { ask, field, notify, select, sentence } from "./widgets.js";

/** @typedef {import("./types.js").Summary & Partial<import("./types.js").Job>} Job */

const WAITING = ["queued", "processing", "printing", "held"];

/**
 * @param {Job} job
 * @param {string} action
 * @param {Record<string, string>} [query]
 */
async function act(job, action, query) {
  const { state } = await post(`jobs/${job.id}/${action}`, query);
  notify(`Job ${job.id} is ${state}.`);
}

/** @param {Job} job */
function cancel(job) {
  ask(`Cancel job ${job.id}?`, [h("p", {}, `${job.name} will not print. It stays in the spool, and can be reprinted.`)],
    "Cancel the job", () => act(job, "cancel"));
}

/** @param {Job} job */
function reprint(job) {
  const report = h("input", { type: "number", min: 1, max: job.report_count, placeholder: "all" });
  const pages = h("input", { placeholder: "all", pattern: "[0-9]+(-[0-9]+)?" });
  ask(`Reprint job ${job.id} on ${job.printer}`,
    [h("div", { class: "fields" }, field("Report", report), field("Pages", pages, "Such as 10-14"))],
    "Reprint", () => act(job, "reprint", { report: report.value, pages: pages.value }));
}

/** @param {Job} job */
function move(job) {
  const printer = select({}, (live.status?.printers ?? []).map(({ name }) => [name]), job.printer);
  const priority = h("input", { type: "number", min: -1000, max: 1000, required: true, value: job.priority });
  ask(`Move job ${job.id}`,
    [h("div", { class: "fields" }, field("Printer", printer), field("Priority", priority, "Higher goes first"))],
    "Move", async () => {
      if (printer.value !== job.printer) await act(job, "move", { to: printer.value });
      if (priority.valueAsNumber !== job.priority) await act(job, "priority", { to: priority.value });
    });
}

/** @param {Job} job */
async function retry(job) {
  const form = await optionsForm(job.options ?? {}, true);
  ask("Try again with other options",
    [h("p", { class: "muted" }, `This makes a new job from the upload of job ${job.id}, which stays as it is.`), form.element],
    "Make the job", async () => {
      const { id } = await post(`jobs/${job.id}/retry`, form.changes(), form.jsl());
      location.hash = `#/jobs/${id}`;
    });
}

/** @type {{words: string, role: string, states: string[], brief?: boolean, run: (job: Job) => unknown}[]} */
const ACTIONS = [
  { words: "Release", role: "operator", states: ["held"], brief: true, run: (job) => act(job, "release") },
  { words: "Hold", role: "operator", states: WAITING.slice(0, -1), brief: true, run: (job) => act(job, "hold") },
  { words: "Reprint", role: "operator", states: ["completed", "cancelled"], run: reprint },
  { words: "Move", role: "operator", states: [...WAITING, "completed", "cancelled"], run: move },
  { words: "Try again with other options", role: "submit", states: [...WAITING, "completed", "failed", "cancelled"], run: retry },
  { words: "Cancel", role: "operator", states: WAITING, brief: true, run: cancel },
];

/**
 * @param {Job} job
 * @param {boolean} all or else only those for a row of the queue
 */
export function jobButtons(job, all) {
  return ACTIONS.filter(({ role, states, brief }) => may(role) && states.includes(job.state) && (all || brief))
    .map(({ words, run }, at) => h("button", {
      class: all && words === "Release" && "primary",
      "aria-label": !all && `${words} job ${job.id}`,
      "data-focus": `action ${job.id} ${at}`,
      click: () => Promise.resolve(run(job)).catch((error) => notify(sentence(error.message), true)),
    }, words));
}
