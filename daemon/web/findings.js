// A tape's findings, each with its place.

import { h } from "./dom.js";
import { number } from "./widgets.js";

/** @param {import("./types.js").Finding} finding */
export function drawFinding({ severity, code, message, volume, file, block, record, offset, count }) {
  const place = Object.entries({ volume, file, block, record, byte: offset })
    .flatMap(([unit, value]) => (value === null ? [] : [`${unit} ${number(value)}`]));
  return h("li", { class: `finding ${severity}` },
    h("div", {},
      h("span", { class: `tag ${severity}` }, severity), h("code", {}, code),
      h("small", {}, place.join(", "), count > 1 && ` (and ${number(count - 1)} more)`)),
    h("p", {}, message));
}
