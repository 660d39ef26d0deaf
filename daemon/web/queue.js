// The queue: jobs, newest first, beside the printers.

import { jobButtons } from "./actions.js";
import { get, may, singly } from "./api.js";
import { fill, h, reconcile } from "./dom.js";
import { printersPanel } from "./printers.js";
import { offerTapes } from "./submit.js";
import { badge, counted, empty, failure, figure, number, progress, sentence, showProgress, table, time } from "./widgets.js";

const STATES = ["", "receiving", "queued", "processing", "printing", "held", "completed", "failed", "cancelled"];
const PAGE_SIZE = 50;

/** @param {import("./types.js").Summary} job */
function drawJob(job) {
  return h("tr", { "data-id": job.id },
    h("td", { class: "id" }, job.id),
    h("td", { class: "name" },
      h("a", { href: `#/jobs/${job.id}`, "data-focus": `job ${job.id}` }, job.name),
      job.errors > 0 && h("span", { class: "tag error" }, counted(job.errors, "error")),
      job.reason && h("small", {}, sentence(job.reason))),
    h("td", { class: "state" }, badge(job.state), progress(job)),
    h("td", { class: "printer" }, job.printer),
    figure(job.pages || null),
    h("td", { class: "when" }, time(job.created)),
    h("td", { class: "actions" }, jobButtons(job, false)));
}

/**
 * @param {URLSearchParams} parameters
 * @returns {import("./types.js").View}
 */
export function queueView(parameters) {
  const filter = { state: "", printer: "", search: "", cursor: "", ...Object.fromEntries(parameters) };
  /** @type {string[]} */
  const newer = [];
  /** @type {import("./types.js").Status|null} */
  let known = null;
  const chips = h("div", { class: "chips", role: "group", "aria-label": "State" });
  const printer = h("select", { "aria-label": "Printer" });
  const search = h("input", { type: "search", placeholder: "Search", "aria-label": "Search jobs", value: filter.search });
  const rows = h("tbody");
  const list = table(["Job", "Name", "State", "Printer", ">Pages", "Submitted", ""], rows);
  const foot = h("div");
  const printers = printersPanel();
  list.classList.add("jobs");
  list.hidden = true;
  printer.addEventListener("change", () => narrow({ printer: printer.value }));
  search.addEventListener("input", () => narrow({ search: search.value.trim() }));

  function drawEmpty() {
    if (filter.state || filter.printer || filter.search || filter.cursor) {
      const clear = () => narrow({ state: "", printer: (printer.value = ""), search: (search.value = "") });
      return empty("No job matches", h("button", { click: clear }, "Show all jobs"));
    }
    return may("submit")
      ? empty("No jobs yet", "Drop tape images or listings anywhere on this page, or ",
        h("button", { click: () => offerTapes([]) }, "choose files"))
      : empty("No jobs yet", "They appear here as they are submitted.");
  }

  /** @param {string|null} next */
  function drawPager(next) {
    return h("div", { class: "pager" },
      h("button", { "data-focus": "newer", disabled: !filter.cursor, click: () => show({ cursor: newer.pop() ?? "" }) }, "Newer"),
      h("button", { "data-focus": "older", disabled: !next, click: () => newer.push(filter.cursor) && show({ cursor: next ?? "" }) }, "Older"));
  }

  const load = singly(async () => {
    try {
      const { state, printer, search, cursor } = filter;
      const { jobs, next } = await get("jobs", { state, printer, search, cursor, limit: PAGE_SIZE });
      reconcile(rows, jobs, drawJob);
      list.hidden = jobs.length === 0;
      reconcile(foot, list.hidden || next || cursor ? [{ ...filter, next, none: list.hidden }] : [],
        () => (list.hidden ? drawEmpty() : drawPager(next)));
    } catch (error) {
      if (list.hidden) fill(foot, failure(error, load));
    }
  });

  /** @param {Partial<typeof filter>} change */
  function show(change) {
    Object.assign(filter, change);
    const query = `${new URLSearchParams(Object.entries(filter).filter(([, value]) => value))}`;
    history.replaceState(null, "", query ? `#/?${query}` : "#/");
    if (known) status(known);
    load();
  }

  /** @param {Partial<typeof filter>} change */
  function narrow(change) {
    newer.length = 0;
    show({ ...change, cursor: "" });
  }

  /** @param {import("./types.js").Status} now */
  function status(now) {
    const troubles = (/** @type {typeof known} */ it) => `${it?.printers.map(({ reason }) => reason)}`;
    if (known && troubles(known) !== troubles(now)) load();
    known = now;
    const all = Object.values(now.counts).reduce((sum, count) => sum + count, 0);
    const counts = STATES.map((state) => ({ state, count: now.counts[state] ?? all, on: state === filter.state }));
    reconcile(chips, counts.filter(({ state, count, on }) => state !== "receiving" || count || on), ({ state, count, on }) =>
      h("button", { class: `chip ${count ? state : "none"}`, "aria-pressed": `${on}`, "data-focus": `state ${state}`, click: () => narrow({ state }) },
        state || "all", h("b", {}, number(count))));
    reconcile(printer, ["", ...now.printers.map(({ name }) => name)], (name) =>
      h("option", { value: name, selected: name === filter.printer }, name || "All printers"));
    printers.show(now);
    showProgress(element, now.active);
    document.title = now.counts.held ? `(${now.counts.held} held) tapespool` : "tapespool";
  }

  /** @param {string} pressed */
  function key(pressed) {
    const links = [...rows.querySelectorAll("a")];
    const at = links.findIndex((link) => link.closest("tr")?.contains(document.activeElement));
    const target = { "/": search, j: links[at + 1], k: links[at - 1] }[pressed];
    target?.focus();
    return Boolean(target);
  }

  const element = h("div", { class: "queue" },
    h("section", { class: "card", "aria-label": "Jobs" },
      h("div", { class: "card-head" }, h("h1", {}, "Queue"), search, printer), chips, list, foot),
    printers.element);
  load();
  return { element, status, changed: load, key };
}
