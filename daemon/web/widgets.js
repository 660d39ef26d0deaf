// The small parts that several views have.

import { byId, fill, h } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

const ROWS_AT_ONCE = 100;

/** @param {number|null} value */
export const number = (value) => (value == null ? "–" : value.toLocaleString());

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(bytes || 1) / 10));
  const unit = ["", "KiB", "MiB", "GiB", "TiB"][power];
  return power ? `${(bytes / 1024 ** power).toFixed(1)} ${unit}` : counted(bytes, "byte");
}

/** @param {string} stamp */
export function time(stamp) {
  const when = new Date(stamp);
  const shown = when.toLocaleString([], { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" });
  return h("time", { datetime: stamp, title: when.toLocaleString() }, shown);
}

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, ".");

/** @param {string} state */
export const badge = (state) => h("span", { class: `badge ${state}` }, state);

/**
 * Its value comes from `showProgress`.
 * @param {import("./types.js").Summary} job
 */
export function progress(job) {
  if (job.reason || !["receiving", "processing", "printing"].includes(job.state)) return null;
  const attributes = { "data-job": job.id, "aria-label": `Progress of job ${job.id}`, value: job.progress ?? 0 };
  return h("progress", attributes);
}

/**
 * @param {HTMLElement} within
 * @param {import("./types.js").Activity[]} active
 */
export function showProgress(within, active) {
  for (const { id, progress } of active) {
    for (const bar of within.querySelectorAll(`progress[data-job="${id}"]`)) {
      if (progress === null) bar.removeAttribute("value");
      else bar.setAttribute("value", `${progress}`);
    }
  }
}

/**
 * @param {string} title
 * @param {...Child} advice
 */
export const empty = (title, ...advice) => h("div", { class: "empty" }, h("h2", {}, title), h("p", {}, advice));

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  return h("div", { class: "empty failure", role: "alert" },
    h("h2", {}, "This cannot be shown"),
    h("p", {}, sentence(error instanceof Error ? error.message : `${error}`)),
    h("p", {}, h("button", { click: retry }, "Try again"), " ", h("a", { class: "button", href: "#/" }, "Back to the queue")));
}

/**
 * @param {string} text
 * @param {boolean} isError
 */
export function notify(text, isError = false) {
  const notice = h("p", { class: isError ? "notice error" : "notice" }, text);
  notice.addEventListener("click", () => notice.remove());
  byId("notices").append(notice);
  setTimeout(() => notice.remove(), isError ? 15000 : 4000);
}

/**
 * A heading that starts with '>' is that of a column of numbers.
 * @param {string[]} headings
 * @param {HTMLElement} body
 */
export function table(headings, body) {
  const cells = headings.map((text) => h("th", { scope: "col", class: text[0] === ">" && "figure" }, text.replace(/^>/, "")));
  return h("div", { class: "scroller" }, h("table", {}, h("thead", {}, h("tr", {}, cells)), body));
}

/** @param {number|null} value */
export const figure = (value) => h("td", { class: "figure" }, number(value));

/**
 * A table of any length, shown a part at a time. `place` keeps the part from one drawing to the next.
 * @template Item
 * @param {string[]} headings
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} draw
 */
export function longTable(headings, items, draw, place = { first: 0 }) {
  const element = h("div");
  /** @param {number} first */
  const show = (first) => {
    place.first = first;
    const end = Math.min(first + ROWS_AT_ONCE, items.length);
    fill(element,
      table(headings, h("tbody", {}, items.slice(first, end).map(draw))),
      items.length > ROWS_AT_ONCE && h("div", { class: "pager" },
        h("span", { class: "muted" }, `${number(first + 1)} to ${number(end)} of ${number(items.length)}`),
        h("button", { "data-focus": "before", disabled: !first, click: () => show(first - ROWS_AT_ONCE) }, "Previous"),
        h("button", { "data-focus": "after", disabled: end === items.length, click: () => show(end) }, "Next")));
  };
  show(place.first);
  return element;
}

/**
 * @param {string} title
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export const field = (title, control, help) =>
  h("label", { class: "field" }, h("span", {}, title), control, help && h("small", {}, help));

/**
 * @param {import("./dom.js").Attributes} attributes
 * @param {string[][]} choices each a value and, if that differs, its words
 * @param {string} chosen
 */
export function select(attributes, choices, chosen) {
  const options = choices.map(([value, words]) => h("option", { value, selected: value === chosen }, words ?? value));
  return h("select", attributes, options);
}

/**
 * Opens a dialog. It closes when `act` has succeeded, and shows the error if that throws one.
 * @param {string} title
 * @param {Child[]} content
 * @param {string} [verb]
 * @param {() => Promise<unknown>} [act]
 */
export function ask(title, content, verb, act) {
  const problem = h("p", { class: "problem", role: "alert" });
  const confirm = verb ? h("button", { class: "primary" }, verb) : null;
  /** @type {HTMLFormElement} */
  const form = h("form", {}, h("h2", {}, title), content, problem,
    h("div", { class: "buttons" }, h("button", { type: "button", click: () => dialog.close() }, "Close"), confirm));
  const dialog = h("dialog", { "aria-label": title }, form);
  dialog.addEventListener("close", () => dialog.remove());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!confirm || !act) return;
    confirm.disabled = true;
    problem.textContent = "";
    try {
      await act();
      dialog.close();
    } catch (error) {
      problem.textContent = sentence(/** @type {Error} */ (error).message);
    }
    confirm.disabled = false;
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
