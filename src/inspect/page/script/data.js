// The class, as the Rust files beside this folder describe it, and the ways to find things in it.
// A "row" is the position of a row of the bytes, and a "line" that of a line of the listing.

import { byId } from "./dom.js";

/**
 * @typedef {object} Data
 * @property {string} name
 * @property {string} verdict
 * @property {number} release
 * @property {string} bytes Two hexadecimal digits for each byte.
 * @property {string[]} roles
 * @property {number[][]} rows The numbers of a `Row`, in its order.
 * @property {number[][]} lines The line that owns the bytes, and then the pieces.
 * @property {string[]} notices
 * @property {string[][]} typeLists
 * @property {Method[]} methods
 * @property {Finding[]} findings
 * @property {[className: string, text: string][]} pieces
 *
 * @typedef {object} Method
 * @property {string} name
 * @property {number} row Its heading.
 * @property {number | null} code Where its code starts in the file.
 * @property {number[]} blocks The offset of each block.
 * @property {[offset: number, stack: number, locals: number][]} frames With positions in `typeLists`.
 * @property {string | null} graph SVG.
 * @property {string | null} whyNoGraph
 * @property {{ start: number, length: number, slot: number, name: string }[]} variables
 *
 * @typedef {{ row: number, severity: string, message: string, details: string[] }} Finding
 *
 * @typedef {object} Row
 * @property {number} at
 * @property {number} size
 * @property {number} depth
 * @property {string} role
 * @property {number} line
 * @property {number} target The row that it refers to.
 * @property {number[]} pieces
 * @property {number} parent The row that it is a part of.
 * @property {number} end The row after its last part.
 */

/** Stands for no row and no line. */
export const NONE = -1;

/** @type {Data} */
export const data = JSON.parse(byId("data").textContent ?? "");

export const lines = data.lines.map(([owner, ...pieces]) => ({ owner, pieces }));

/** @type {Row[]} */
export const rows = data.rows.map(([at, size, depth, role, line, target, ...pieces]) => {
  return { at, size, depth, role: data.roles[role], line, target, pieces, parent: NONE, end: data.rows.length };
});

/** @type {number[]} */
const openRows = [];
rows.forEach((row, number) => {
  while (openRows.length > 0 && rows[openRows[openRows.length - 1]].depth >= row.depth) {
    rows[openRows[openRows.length - 1]].end = number;
    openRows.pop();
  }
  row.parent = openRows.at(-1) ?? NONE;
  openRows.push(number);
});

/**
 * The positions of the items, by a key of theirs.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} keyOf
 * @returns {(key: number) => number[]}
 */
export function indexBy(items, keyOf) {
  /** @type {Map<number, number[]>} */
  const index = new Map();
  items.forEach((item, position) => {
    const key = keyOf(item);
    if (key !== NONE && !index.get(key)?.push(position)) index.set(key, [position]);
  });
  return (key) => index.get(key) ?? [];
}

export const rowsOfLine = indexBy(rows, (row) => row.line);
export const rowsReferringTo = indexBy(rows, (row) => row.target);
export const findingsOfRow = indexBy(data.findings, (finding) => finding.row);
export const findingsOfLine = indexBy(data.findings, (finding) => rows[finding.row].line);
export const findingsOfConstant = indexBy(data.findings, (finding) => constantOf(finding.row));
const methodsByRow = new Map(data.methods.map((method) => [method.row, method]));

/**
 * @param {number[]} pieces
 * @returns {string}
 */
export function textOf(pieces) {
  return pieces.map((piece) => data.pieces[piece][1]).join("").trim();
}

/**
 * @param {number} offset A place in the file.
 * @returns {string}
 */
export function hexOffset(offset) {
  return offset.toString(16).toUpperCase().padStart(Math.max(4, (data.bytes.length / 2).toString(16).length), "0");
}

/**
 * A row and its parts.
 * @param {number} row
 * @returns {number[]}
 */
export function withParts(row) {
  return Array.from({ length: rows[row].end - row }, (_, step) => row + step);
}

/**
 * The rows that a row lies in, from the outermost to itself.
 * @param {number} row
 * @returns {number[]}
 */
export function pathTo(row) {
  return row === NONE ? [] : [...pathTo(rows[row].parent), row];
}

/**
 * The first row of the constant that a row belongs to.
 * @param {number} row
 * @returns {number}
 */
export function constantOf(row) {
  const outermost = pathTo(row)[0];
  return rows[outermost]?.role === "constant" ? outermost : NONE;
}

/**
 * @param {number} row
 * @returns {number}
 */
export function instructionOf(row) {
  return pathTo(row).find((outer) => rows[outer].role === "instruction") ?? NONE;
}

/**
 * @param {number} row
 * @returns {Method | undefined}
 */
export function methodOf(row) {
  return methodsByRow.get(pathTo(row)[0]);
}

/**
 * The row of the instruction at an offset in a method's code.
 * @param {Method} method
 * @param {number} offset
 * @returns {number}
 */
export function instructionAt(method, offset) {
  if (method.code === null) return NONE;
  const at = method.code + offset;
  let low = method.row;
  let high = rows[method.row].end;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].at < at) low = middle + 1;
    else high = middle;
  }
  return rows[low]?.at === at && rows[low].role === "instruction" ? low : NONE;
}

/**
 * The offset of an instruction in its method's code.
 * @param {Method} method
 * @param {number} row
 * @returns {number}
 */
export function offsetIn(method, row) {
  return rows[row].at - (method.code ?? 0);
}

/** The first row of each constant. */
export const constants = rows.flatMap((row, number) => (row.role === "constant" ? [number] : []));
const constantsByIndex = new Map(constants.map((row) => [textOf(rows[row].pieces).split(" ")[0], row]));

/**
 * The row that a word of the listing names: a constant as in `#7`, or an instruction as in `L24`.
 * @param {number} line
 * @param {number} piece
 * @returns {number}
 */
export function rowNamedBy(line, piece) {
  const [className, word] = data.pieces[piece];
  if (className === "number") return constantsByIndex.get(word) ?? NONE;
  if (className !== "label" || !word.startsWith("L")) return NONE;
  const method = methodOf(rowsOfLine(lines[line].owner)[0] ?? NONE);
  return method ? instructionAt(method, Number(word.slice(1))) : NONE;
}
