// The accounts: pages printed, by department, printer or job.

import { address, get, singly } from "./api.js";
import { fill, h } from "./dom.js";
import { counted, empty, failure, field, figure, longTable, select, time } from "./widgets.js";

const FIGURES = ["jobs", "reports", "pages"];

/** @param {Record<string, any>} row */
function drawRow(row) {
  return h("tr", {}, Object.entries(row).map(([column, value]) =>
    (FIGURES.includes(column) ? figure(value) : h("td", {}, column === "time" ? time(value) : value ?? "–"))));
}

/** @returns {import("./types.js").View} */
export function accountingView() {
  const by = select({}, [["department"], ["printer"], ["job"]], "department");
  const [from, to] = [h("input", { type: "date" }), h("input", { type: "date" })];
  const csv = h("a", { class: "button" }, "Download CSV");
  const body = h("div");

  const load = singly(async () => {
    const query = { by: by.value, from: from.value, to: to.value };
    csv.href = address("accounting.csv", query);
    try {
      /** @type {{accounts: Record<string, any>[]}} */
      const { accounts } = await get("accounting", query);
      if (accounts.length === 0) return fill(body, empty("Nothing was printed", "Pages are counted when a printer has taken them."));
      const headings = Object.keys(accounts[0]).map((column) => (FIGURES.includes(column) ? `>${column}` : column));
      const pages = accounts.reduce((sum, row) => sum + row.pages, 0);
      fill(body, longTable(headings, accounts, drawRow), h("p", { class: "muted disk" }, `${counted(pages, "page")} in all, with every copy.`));
    } catch (error) {
      fill(body, failure(error, load));
    }
  });

  load();
  return {
    element: h("section", { class: "card" },
      h("div", { class: "card-head" }, h("h1", {}, "Accounting"), csv),
      h("div", { class: "fields inset", change: load }, field("By", by), field("From (UTC)", from), field("To", to)), body),
  };
}
