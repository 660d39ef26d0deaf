// A job: its state, its reports, and what was found on its tape.

import { jobButtons } from "./actions.js";
import { address, get, singly, Unreachable } from "./api.js";
import { fill, h, reconcile } from "./dom.js";
import { drawFinding } from "./findings.js";
import { drawTape } from "./tape.js";
import { badge, counted, empty, failure, figure, longTable, number, progress, sentence, showProgress, size, time } from "./widgets.js";

/** @typedef {import("./types.js").Job} Job */
/** @typedef {import("./dom.js").Child} Child */

const REST_MILLISECONDS_EACH_REPORT = 0.2;

/**
 * @param {string} title
 * @param {Child[]} tools
 * @param {...(Child|Child[])} content
 */
const card = (title, tools, ...content) =>
  h("section", { class: "card", "aria-label": title }, h("div", { class: "card-head" }, h("h2", {}, title), tools), ...content);

/** @param {Job} job */
function drawHead(job) {
  const options = Object.entries(job.options).filter(([name, value]) => value && !["name", "printer", "priority"].includes(name));
  const upload = job.volumes === 1 && job.state !== "receiving"
    ? h("a", { href: address(`jobs/${job.id}/volumes/1`), title: "Download it" }, size(job.bytes))
    : `${size(job.bytes)} in ${counted(job.volumes, "volume")}`;
  /** @type {[string, Child][]} */
  const facts = [["Printer", job.printer], ["Pages", number(job.pages)], ["Upload", upload], ["Priority", job.priority],
    ["Submitted", time(job.created)], ["Changed", time(job.updated)], ...options];
  return h("section", { class: "card job-head" },
    h("div", { class: "card-head" }, h("h1", {}, job.name), badge(job.state), progress(job), h("div", { class: "buttons" }, jobButtons(job, true))),
    job.reason && h("p", { class: `reason ${job.state}` }, sentence(job.reason)),
    h("dl", { class: "label-fields" }, facts.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value)))));
}

/**
 * @param {Job} job
 * @param {{first: number}} place
 */
function drawReports({ id, reports, state }, place) {
  if (reports.length === 0) {
    const early = ["receiving", "queued", "processing"].includes(state);
    return card("Reports", [], early ? empty("Not decoded yet", "Its reports appear here when it is.")
      : empty("No reports", "If the tape was read the wrong way, try again with other options."));
  }
  const archives = [["pdf", "All as PDF"], ["text", "All as text"]].map(([format, words]) =>
    h("a", { class: "button", href: address(`jobs/${id}/reports.zip`, { format }), title: "One ZIP archive" }, words));
  return card("Reports", archives, longTable(["Report", "Name", "Kind", ">File", ">Pages", ">Copies", "Printed", "Download"], reports, (report) =>
    h("tr", {},
      h("td", { class: "id" }, report.number),
      h("td", { class: "name" }, h("a", { href: `#/jobs/${id}/reports/${report.number}`, "data-focus": `report ${report.number}` }, report.name)),
      h("td", {}, report.kind), figure(report.file || null), figure(report.pages), figure(report.copies),
      h("td", {}, report.delivered ? `on ${report.printer}` : "–"),
      h("td", { class: "downloads" }, [["pdf", "PDF"], ["txt", "Text"]].map(([extension, words]) =>
        h("a", { href: address(`jobs/${id}/reports/${report.number}.${extension}`), download: true }, words)))), place));
}

/** @param {import("./types.js").TapeFile} file */
function drawFile({ number: place, name, recfm, lrecl, blocks, trailer_blocks: claimed, read_as, status, pages }) {
  const audit = blocks === null || claimed === null ? null : blocks === claimed
    ? h("span", { class: "tag good" }, "agree") : h("span", { class: "tag error" }, `${number(Math.abs(claimed - blocks))} ${blocks < claimed ? "missing" : "extra"}`);
  return h("tr", {},
    h("td", { class: "id" }, place), h("td", { class: "name" }, name ?? "–", h("small", {}, read_as)),
    h("td", {}, [recfm, lrecl].filter(Boolean).join(" ") || "–"), figure(blocks), figure(claimed), h("td", {}, audit),
    h("td", {}, status ?? "–"), figure(pages));
}

/** @param {import("./types.js").Tape} tape */
function drawMap(tape) {
  const headings = ["File", "Name", "Records", ">Blocks counted", ">Blocks claimed", "Audit", "Outcome", ">Pages"];
  return [
    card("Tape", [h("small", {}, "Choose a piece to see its fields and findings.")], drawTape(tape)),
    tape.files.length > 0 && card("Files", [], longTable(headings, tape.files, drawFile)),
  ];
}

/**
 * @param {number} id
 * @returns {import("./types.js").View}
 */
export function jobView(id) {
  const [head, reports, map, findings] = [h("div"), h("div"), h("div", { class: "stack" }), h("div")];
  const place = { first: 0 };
  let troubles = "";
  let shown = false;

  const load = singly(async () => {
    try {
      /** @type {Job} */
      const job = await get(`jobs/${id}`);
      const tape = !map.hasChildNodes() && (job.reports.length || job.findings.length) && await get(`jobs/${id}/tape`);
      if (element.isConnected) document.title = `${job.name} · tapespool`;
      reconcile(head, [{ ...job, reports: [], findings: [] }], drawHead);
      reconcile(reports, [[job.reports, job.reports.length || job.state]], () => drawReports(job, place));
      reconcile(findings, job.findings.length ? [job.findings] : [], (list) => card("Findings", [], h("ul", { class: "findings" }, list.map(drawFinding))));
      if (tape) fill(map, drawMap(tape));
      shown = true;
      // A job of many reports is long to fetch, and may change several times a second.
      await new Promise((resolve) => setTimeout(resolve, job.reports.length * REST_MILLISECONDS_EACH_REPORT));
    } catch (error) {
      if (!shown || !(error instanceof Unreachable)) fill(head, h("div", { class: "card" }, failure(error, load)));
    }
  });

  /** @param {import("./types.js").Status} now */
  function status({ printers, active }) {
    const before = troubles;
    troubles = `${printers.map(({ reason }) => reason)}`;
    if (troubles !== before || active.some((it) => it.id === id && it.printer)) load();
    showProgress(head, active);
  }

  const element = h("div", { class: "stack" },
    h("nav", { class: "crumbs", "aria-label": "Place" }, h("a", { href: "#/" }, "Queue"), h("span", {}, `Job ${id}`)),
    head, reports, map, findings);
  load();
  return { element, status, changed: (changed) => (changed === null || changed === id) && load() };
}
