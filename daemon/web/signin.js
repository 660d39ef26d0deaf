// The view of a daemon that wants a token. The browser keeps a session's cookie, and not the token.

import { address, request } from "./api.js";
import { h } from "./dom.js";
import { field, sentence } from "./widgets.js";

/**
 * @param {() => void} signedIn
 * @returns {import("./types.js").View}
 */
export function signInView(signedIn) {
  const token = h("input", { id: "token", type: "password", required: true, autocomplete: "current-password" });
  const problem = h("p", { class: "problem", role: "alert" });

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    const headers = { Authorization: `Bearer ${encodeURIComponent(token.value.trim())}` };
    await request("POST", address("session"), { headers }).then(signedIn, (error) => {
      problem.textContent = sentence(error.message);
    });
  }

  return {
    element: h("form", { class: "card sign-in", submit },
      h("h1", {}, "Sign in"),
      h("p", { class: "muted" }, "Whoever runs this daemon can make you a token with ", h("code", {}, "spoolctl token add"), "."),
      field("Token", token), problem, h("button", { class: "primary" }, "Sign in")),
  };
}
