// The picture of a tape: each volume as a strip of labels, tape marks and data, in the order in which
// they lie on it, with each finding on the piece at its offset.

import { fill, h } from "./dom.js";
import { drawFinding } from "./findings.js";
import { counted, number, size } from "./widgets.js";

/** @typedef {import("./types.js").Tape} Tape */
/**
 * @typedef {{kind: string, offset: number, title: string, note?: string, weight?: number,
 *   details: [string, string|null][], text?: string, findings: import("./types.js").Finding[]}} Piece
 */

const PIECES_AT_ONCE = 400;
const SEVERITIES = ["error", "warning", "info"];

/**
 * @param {import("./types.js").TapeFile} file
 * @param {import("./types.js").Section} section
 * @returns {Piece}
 */
function dataPiece(file, { blocks, trailer_blocks: claimed, offset }) {
  const counts = blocks === null ? size(file.bytes) : counted(blocks, "block");
  return {
    kind: blocks !== null && claimed !== null && blocks !== claimed ? "data differs" : "data",
    offset: offset ?? file.offset,
    title: file.name || `File ${file.number}`,
    note: claimed === null ? counts : `${counts}, ${number(claimed)} claimed`,
    weight: Math.log2(2 + (blocks ?? 0)),
    details: [["file", `${file.number}`], ["blocks counted", number(blocks)], ["blocks claimed", number(claimed)],
      ["read as", file.read_as], ["outcome", file.status], ["size", size(file.bytes)], ["pages", number(file.pages)]],
    findings: [],
  };
}

/**
 * @param {Tape} tape
 * @param {import("./types.js").Volume} volume
 */
function piecesOf({ files, findings }, volume) {
  const here = (/** @type {{volume: number|null}} */ it) => it.volume === volume.number;
  /** @type {Piece[]} */
  const pieces = [
    ...[volume, ...files].flatMap(({ labels }) => labels.filter(here)).map(({ id, offset, fields, text }) => (
      { kind: "label", offset, title: id, details: Object.entries(fields), text, findings: [] })),
    ...files.flatMap((file) => file.sections.filter((it) => here(it) && it.offset !== null).map((it) => dataPiece(file, it))),
    ...volume.mark_offsets.map((offset) => ({ kind: "mark", offset, title: "Tape mark", details: [], findings: [] })),
  ].sort((a, b) => a.offset - b.offset);

  const beyond = findings.find((it) => here(it) && it.code === "past-end");
  if (beyond) {
    const at = pieces.findIndex(({ offset }) => offset > (beyond.offset ?? 0));
    const note = counted(volume.blocks_past_end, "block");
    pieces.splice(at < 0 ? pieces.length : at, Infinity,
      { kind: "data unread", offset: beyond.offset ?? 0, title: "Past the end", note, details: [], findings: [] });
  }
  if (pieces.length === 0) pieces.push({ kind: "data unread", offset: 0, title: "Nothing that could be read", details: [], findings: [] });
  for (const finding of findings.filter(here)) {
    const after = pieces.findIndex(({ offset }) => offset > (finding.offset ?? 0));
    pieces[Math.max(0, (after < 0 ? pieces.length : after) - 1)].findings.push(finding);
  }
  return pieces;
}

/** @param {Piece} piece */
function drawDetails({ title, offset, text, details, findings }) {
  return [
    h("h3", {}, title, h("small", {}, ` at byte ${number(offset)}`)),
    findings.length > 0 && h("ul", { class: "findings" }, findings.map(drawFinding)),
    text !== undefined && h("pre", { class: "raw", tabindex: 0 }, text),
    h("dl", { class: "label-fields" }, details.map(([name, value]) =>
      h("div", {}, h("dt", {}, name.replaceAll("_", " ")), h("dd", {}, value || "–")))),
  ];
}

/**
 * @param {Tape} tape
 * @param {import("./types.js").Volume} volume
 */
function drawVolume(tape, volume) {
  const pieces = piecesOf(tape, volume);
  const strip = h("div", { class: "strip", role: "group", "aria-label": `Volume ${volume.number}` });
  const details = h("div", { class: "details", "aria-live": "polite" });
  /** @param {Piece} piece */
  const worst = (piece) => SEVERITIES.find((severity) => piece.findings.some((it) => it.severity === severity));
  let chosen = pieces.find((piece) => worst(piece) === "error") ?? pieces.find(({ kind }) => kind !== "mark") ?? pieces[0];

  /** @param {Piece} piece */
  function drawPiece(piece) {
    const { kind, title, note, weight, findings } = piece;
    const button = h("button", { class: `piece ${kind}`, title, "aria-pressed": `${piece === chosen}` },
      h("span", { class: kind === "mark" && "unseen" }, title), note && h("small", {}, note),
      findings.length > 0 && h("i", { class: `pin ${worst(piece)}`, title: findings.map(({ code }) => code).join(", ") }, findings.length));
    button.style.flexGrow = `${weight ?? 0}`;
    button.addEventListener("click", () => {
      strip.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", "false");
      button.setAttribute("aria-pressed", "true");
      fill(details, drawDetails((chosen = piece)));
    });
    return button;
  }

  /** @param {number} first */
  function extend(first) {
    const end = first + PIECES_AT_ONCE;
    const more = h("button", { class: "piece data unread" }, `${number(pieces.length - end)} more`);
    more.addEventListener("click", () => {
      more.remove();
      extend(end);
    });
    strip.append(...pieces.slice(first, end).map(drawPiece), ...(end < pieces.length ? [more] : []));
  }

  extend(0);
  fill(details, drawDetails(chosen));
  const facts = [volume.container, volume.gzip && "gzipped", volume.host, counted(volume.tape_marks, "tape mark")];
  return h("div", { class: "volume" },
    h("h3", {}, h("img", { src: "assets/reel.svg", alt: "", width: 20, height: 20 }),
      `Volume ${volume.number}`, volume.serial && h("code", {}, volume.serial), h("small", {}, facts.filter(Boolean).join(" · "))),
    strip, details);
}

/** @param {Tape} tape */
export const drawTape = (tape) => tape.volumes.map((volume) => drawVolume(tape, volume));
