// The page's frame: which view is shown, the theme, the keys, and files that are dropped on it.

import { accountingView } from "./accounting.js";
import { address, get, may, request, session } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { jobView } from "./job.js";
import { follow, live } from "./live.js";
import { queueView } from "./queue.js";
import { signInView } from "./signin.js";
import { offerTapes } from "./submit.js";
import { viewerView } from "./viewer.js";
import { ask, empty, failure, notify } from "./widgets.js";

const THEMES = ["auto", "light", "dark"];
const KEYS = [
  ["/", "Search the queue or the report"],
  ["J  K", "Next and previous job"],
  ["N", "Submit tapes"],
  ["←  →", "Previous and next page of a report"],
  ["G", "Go to a page"],
  ["U", "Up, to the job or the queue"],
  ["?", "These keys"],
];

/** @returns {import("./types.js").View} */
function chooseView() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const parameters = new URLSearchParams(query);
  const [, job, report] = path.match(/^jobs\/(\d+)(?:\/reports\/(\d+))?$/) ?? [];
  if (!may("read")) return signInView(start);
  if (report) return viewerView(Number(job), Number(report), parameters);
  if (job) return jobView(Number(job));
  if (path === "accounting") return accountingView();
  if (path === "") return queueView(parameters);
  return { element: empty("There is no such view", h("a", { href: "#/" }, "Back to the queue")) };
}

function showView() {
  document.title = "tapespool";
  live.view = chooseView();
  fill(byId("view"), live.view.element);
  if (live.status) live.view.status?.(live.status);
  byId("views").querySelectorAll("a").forEach((link, at) => {
    link.setAttribute("aria-current", location.hash.startsWith("#/accounting") === (at === 1) ? "page" : "false");
  });
  (document.getElementById("token") ?? byId("view")).focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function start() {
  try {
    Object.assign(session, await get("session"));
  } catch (error) {
    return fill(byId("view"), failure(error, start));
  }
  document.querySelector("dialog")?.close();
  byId("views").hidden = !may("read");
  byId("submit").hidden = !may("submit");
  byId("sign-out").hidden = !session.name;
  byId("sign-out").textContent = `Sign out ${session.name}`;
  showView();
  follow();
}

/** @param {string} theme */
function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  byId("theme").textContent = `Theme: ${theme}`;
  localStorage.setItem("theme", theme);
}

function showKeys() {
  ask("Keys", [h("dl", { class: "pairs" }, KEYS.flatMap(([key, use]) => [h("dt", {}, h("kbd", {}, key)), h("dd", {}, use)]))]);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const typing = event.target instanceof Element && event.target.closest("input, select");
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog")) return;
  if (typing) return key === "Escape" && byId("view").focus();
  if (key === "?") showKeys();
  else if (key === "n" && may("submit")) offerTapes([]);
  else if (key === "u") location.hash = location.hash.match(/^#\/jobs\/\d+(?=\/)/)?.[0] ?? "#/";
  else if (!live.view?.key?.(key)) return;
  event.preventDefault();
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover" && may("submit"));
  if (event.type !== "drop") return;
  if (may("submit")) offerTapes([...event.dataTransfer.files]);
  else notify("To submit tapes, sign in with a token that has the role submit.", true);
}

setTheme(THEMES.find((theme) => theme === localStorage.getItem("theme")) ?? "auto");
byId("theme").addEventListener("click", () => {
  setTheme(THEMES[(THEMES.indexOf(document.documentElement.dataset.theme ?? "") + 1) % THEMES.length]);
});
byId("keys").addEventListener("click", showKeys);
byId("submit").addEventListener("click", () => offerTapes([]));
byId("sign-out").addEventListener("click", () => {
  request("DELETE", address("session")).then(start, (error) => notify(error.message, true));
});
addEventListener("hashchange", showView);
addEventListener("signedout", start);
addEventListener("keydown", onKey);
addEventListener("dragover", onDrag);
addEventListener("dragleave", onDrag);
addEventListener("drop", onDrag);
start();
