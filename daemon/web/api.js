// Requests to the daemon. A failure is thrown as an Error in words for the user.

const ROLES = ["none", "read", "submit", "operator"];

export class Unreachable extends Error {}

/** @type {import("./types.js").Session} */
export const session = { name: null, role: "none", guarded: false };

/** @param {string} role */
export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/**
 * @param {string} path
 * @param {Record<string, string|number>} [query]
 */
export function address(path, query = {}) {
  const pairs = Object.entries(query).map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
  return `api/v1/${path}${pairs.length ? "?" : ""}${pairs.join("&")}`;
}

/**
 * @param {number} status
 * @param {string} text
 * @returns {any}
 */
function read(status, text) {
  let body;
  try {
    body = JSON.parse(text);
  } catch {
    throw new Error(`the server answered ${status}, and not as tapespool would`);
  }
  if (status === 401 && may("read")) dispatchEvent(new Event("signedout"));
  if (status >= 400) throw new Error(body.detail);
  return body;
}

/**
 * @param {string} method
 * @param {string} url
 * @param {RequestInit} [more]
 */
export async function request(method, url, more = {}) {
  const reply = await fetch(url, { method, ...more }).catch(() => null);
  if (!reply) throw new Unreachable("the daemon does not answer; see whether it is running");
  return read(reply.status, await reply.text());
}

/** @type {(path: string, query?: Record<string, string|number>) => Promise<any>} */
export const get = (path, query) => request("GET", address(path, query));

/** @type {(path: string, query?: Record<string, string|number>, body?: Blob) => Promise<any>} */
export const post = (path, query, body) => request("POST", address(path, query), { body });

/**
 * @param {Record<string, string>} options
 * @param {FormData} form
 * @param {(part: number) => void} progressed
 * @param {AbortSignal} signal
 * @returns {Promise<{id: number}>}
 */
export async function upload(options, form, progressed, signal) {
  const sending = new XMLHttpRequest();
  sending.upload.addEventListener("progress", (event) => progressed(event.loaded / event.total));
  signal.addEventListener("abort", () => sending.abort());
  sending.open("POST", address("jobs", options));
  sending.send(form);
  await new Promise((resolve) => sending.addEventListener("loadend", resolve));
  if (!sending.status) throw new Error("the upload broke off; send it again");
  return read(sending.status, sending.responseText);
}

/**
 * Makes a function that runs `load` no more than once at a time, and once more if it was called meanwhile.
 * @param {() => Promise<void>} load
 */
export function singly(load) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      await null;
      while (again) {
        again = false;
        await load();
      }
    } finally {
      running = false;
    }
  };
}
