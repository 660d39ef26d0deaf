// The report viewer, which fetches one page at a time.

import { address, get, singly } from "./api.js";
import { fill, h } from "./dom.js";
import { drawPaper, highlight } from "./paper.js";
import { counted, failure, number, sentence } from "./widgets.js";

/**
 * @param {number} job
 * @param {number} report
 * @param {URLSearchParams} parameters
 * @returns {import("./types.js").View}
 */
export function viewerView(job, report, parameters) {
  const path = `jobs/${job}/reports/${report}`;
  let current = Math.max(1, Math.floor(Number(parameters.get("page"))) || 1);
  let pages = Infinity;
  let wanted = "";
  const title = h("h1", {}, `Report ${report}`);
  const pageField = h("input", { type: "number", min: 1, "aria-label": "Page", value: current });
  const total = h("span", { class: "muted" });
  const previous = h("button", { click: () => go(current - 1), "aria-label": "Previous page" }, "←");
  const next = h("button", { click: () => go(current + 1), "aria-label": "Next page" }, "→");
  const search = h("input", { type: "search", placeholder: "Find in the report", "aria-label": "Find in the report" });
  const desk = h("div", { class: "desk", tabindex: 0 });
  const results = h("aside", { class: "card results", "aria-label": "Matches", "aria-live": "polite", hidden: true });

  const load = singly(async () => {
    try {
      /** @type {import("./types.js").Page} */
      const page = await get(`${path}/pages/${current}`);
      pages = page.pages;
      title.textContent = page.name;
      total.textContent = `of ${number(pages)}`;
      previous.disabled = page.page === 1;
      next.disabled = page.page === pages;
      fill(desk, drawPaper(page, wanted));
      desk.querySelector("mark")?.scrollIntoView({ block: "nearest", inline: "nearest" });
      if (element.isConnected) document.title = `${page.name}, page ${page.page} · tapespool`;
    } catch (error) {
      fill(desk, h("div", { class: "card" }, failure(error, () => go(pages === Infinity ? 1 : current))));
    }
  });

  /** @param {number} page */
  function go(page) {
    current = Math.min(Math.max(Math.floor(page) || 1, 1), pages);
    pageField.value = `${current}`;
    history.replaceState(null, "", `#/${path}?page=${current}`);
    load();
  }

  /** @param {import("./types.js").Match} match */
  function drawMatch({ page, line, column, text }) {
    const excerpt = [...text].slice(Math.max(0, column - 9), column + wanted.length + 40).join("").trim();
    return h("li", {}, h("button", { click: () => go(page) },
      h("small", {}, `Page ${number(page)}, line ${line}`), h("code", {}, highlight(excerpt, wanted))));
  }

  /**
   * @param {import("./types.js").Match[]} earlier
   * @param {number} from
   */
  async function find(earlier, from) {
    const text = wanted;
    if (earlier.length === 0) fill(results, h("p", { class: "muted" }, "Searching…"));
    const found = await get(`${path}/search`, { text, from }).catch((error) => error);
    if (text !== wanted || !element.isConnected) return;
    if (found instanceof Error) return fill(results, h("p", { class: "problem" }, sentence(found.message)));
    const matches = [...earlier, ...found.matches];
    fill(results,
      h("p", {}, matches.length ? `${counted(matches.length, "line")}${found.next ? " so far" : ""}` : `No line has “${text}”.`),
      h("ol", {}, matches.map(drawMatch)),
      found.next && h("p", {}, h("button", { "data-focus": "more", click: () => find(matches, found.next) }, "Find more")));
    if (earlier.length === 0) go(matches.find(({ page }) => page >= current)?.page ?? matches[0]?.page ?? current);
  }

  /** @param {Event} event */
  function onSearch(event) {
    event.preventDefault();
    wanted = search.value;
    results.hidden = !wanted;
    if (wanted) find([], 1);
    else load();
  }

  /** @param {string} pressed */
  function key(pressed) {
    const page = { ArrowLeft: current - 1, ArrowRight: current + 1 }[pressed];
    const control = { "/": search, g: pageField }[pressed];
    if (page !== undefined) go(page);
    control?.focus();
    control?.select();
    return page !== undefined || Boolean(control);
  }

  pageField.addEventListener("change", () => go(pageField.valueAsNumber));
  search.addEventListener("input", (event) => search.value || onSearch(event));
  const element = h("div", { class: "stack" },
    h("nav", { class: "crumbs", "aria-label": "Place" },
      h("a", { href: "#/" }, "Queue"), h("a", { href: `#/jobs/${job}` }, `Job ${job}`), h("span", {}, `Report ${report}`)),
    h("div", { class: "card card-head toolbar" }, title,
      h("div", { class: "turner" }, previous, pageField, total, next),
      h("form", { submit: onSearch, role: "search" }, search),
      [["pdf", "PDF"], ["txt", "Text"]].map(([extension, words]) =>
        h("a", { class: "button", href: address(`${path}.${extension}`), download: true }, words))),
    h("div", { class: "reading" }, desk, results));
  load();
  return { element, key };
}
