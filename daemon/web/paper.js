// A page of a report, drawn on green-bar paper.

import { h } from "./dom.js";

const USUAL_COLUMNS = 132;

/**
 * @param {string} line
 * @param {string} wanted
 * @returns {(string|HTMLElement)[]}
 */
export function highlight(line, wanted) {
  if (!wanted) return [line];
  const pattern = new RegExp(`(${wanted.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")})`, "iu");
  return line.split(pattern).map((part, at) => (at % 2 ? h("mark", {}, part) : part));
}

/**
 * @param {import("./types.js").Page} page
 * @param {string} wanted the text to mark
 */
export function drawPaper({ lines, overstrikes, form_lines, page }, wanted) {
  const rows = Array.from({ length: Math.max(form_lines, lines.length) }, (_, at) => h("div", {}, highlight(lines[at] ?? "", wanted)));
  for (const { line, text } of overstrikes) rows[line - 1]?.append(h("span", { class: "overstrike", "aria-hidden": "true" }, text));
  const sheet = h("div", { class: "sheet", role: "document", "aria-label": `Page ${page}` }, rows);
  sheet.style.setProperty("--columns", `${Math.max(USUAL_COLUMNS, ...lines.map((line) => line.length))}`);
  return sheet;
}
