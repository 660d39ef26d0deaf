// The daemon's events, for as long as the page can be seen: a browser allows only six connections
// to a server, and hidden tabs would use them up.

import { address, get, may } from "./api.js";
import { byId } from "./dom.js";

const RETRY_MILLISECONDS = 2000;

/** @type {{status: import("./types.js").Status|null, view: import("./types.js").View|null}} */
export const live = { status: null, view: null };

/** @type {EventSource|null} */
let source = null;
let retry = 0;

/** @param {""|"live"|"offline"} state */
function showLink(state) {
  byId("link").className = `link ${state}`;
  byId("link").textContent = state;
  byId("offline").hidden = state !== "offline";
}

export function follow() {
  source?.close();
  clearTimeout(retry);
  if (document.hidden || !may("read")) return showLink("");
  source = new EventSource(address("events"));
  source.addEventListener("open", () => {
    showLink("live");
    live.view?.changed?.(null);
  });
  source.addEventListener("status", (event) => {
    live.status = JSON.parse(event.data);
    if (live.status) live.view?.status?.(live.status);
  });
  for (const name of ["job", "gone", "overflow"]) {
    source.addEventListener(name, (event) => live.view?.changed?.(JSON.parse(event.data).id ?? null));
  }
  source.addEventListener("error", () => {
    source?.close();
    showLink("offline");
    retry = setTimeout(follow, RETRY_MILLISECONDS);
    // An event source does not say why it failed; a request finds out if the session has ended.
    get("printers").catch(() => null);
  });
}

document.addEventListener("visibilitychange", follow);
