// What the page reads of the API's replies; schema/openapi.json has them whole.

/** @typedef {{name: string|null, role: string, guarded: boolean}} Session */
/**
 * @typedef {{id: number, name: string, state: string, reason: string|null, printer: string,
 *   priority: number, volumes: number, bytes: number, report_count: number, pages: number,
 *   errors: number, created: string, updated: string, progress: number|null}} Summary
 */
/**
 * @typedef {{number: number, kind: string, name: string, file: number, pages: number,
 *   copies: number, delivered: number, printer: string}} Report
 */
/**
 * @typedef {{severity: string, code: string, message: string, volume: number|null,
 *   file: number|null, block: number|null, record: number|null, offset: number|null,
 *   count: number}} Finding
 */
/** @typedef {Summary & {options: Record<string, string>, reports: Report[], findings: Finding[]}} Job */
/**
 * @typedef {{name: string, uri: string, format: string, default: boolean, waiting: number,
 *   paused: boolean, reason: string|null}} Printer
 */
/** @typedef {{id: number, state: string, printer: string|null, progress: number|null}} Activity */
/**
 * @typedef {{counts: Record<string, number>, printers: Printer[], active: Activity[],
 *   spool_bytes: number, free_bytes: number}} Status
 */
/**
 * @typedef {{id: string, volume: number, offset: number, text: string,
 *   fields: Record<string, string>}} Label
 */
/**
 * @typedef {{number: number, serial: string|null, container: string|null, host: string|null,
 *   gzip: boolean, tape_marks: number, mark_offsets: number[], blocks_past_end: number,
 *   labels: Label[]}} Volume
 */
/**
 * @typedef {{volume: number, blocks: number|null, trailer_blocks: number|null,
 *   offset: number|null}} Section
 */
/**
 * @typedef {{number: number, name: string|null, recfm: string|null, lrecl: number|null,
 *   blocks: number|null, trailer_blocks: number|null, offset: number, bytes: number,
 *   status: string|null, read_as: string|null, pages: number, sections: Section[],
 *   labels: Label[]}} TapeFile
 */
/** @typedef {{volumes: Volume[], files: TapeFile[], findings: Finding[]}} Tape */
/**
 * @typedef {{name: string, page: number, pages: number, form_lines: number, lines: string[],
 *   overstrikes: {line: number, text: string}[]}} Page
 */
/** @typedef {{page: number, line: number, column: number, text: string}} Match */
/** @typedef {{name: string, argument: string|null, scope: string, help: string}} JobOption */
/** @typedef {{name: string, jobs: string[]}} Library */

/**
 * A view of the page. `changed` hears of jobs, or of null when any may have changed; `key` is true
 * if it has used the key.
 * @typedef {{element: HTMLElement, status?: (status: Status) => void,
 *   changed?: (id: number|null) => void, key?: (key: string) => boolean}} View
 */

export {};
