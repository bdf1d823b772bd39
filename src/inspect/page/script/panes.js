// What the four lists show: the listing, the bytes, the pool and the findings.

import { chooseFinding, chooseLine, chooseRow } from "./choice.js";
import { NONE, constantOf, constants, data, findingsOfConstant, findingsOfLine, findingsOfRow } from "./data.js";
import { hexOffset, instructionOf, lines, methodOf, offsetIn, rowNamedBy, rows, textOf } from "./data.js";
import { element } from "./dom.js";

/** @typedef {import("./list.js").Source} Source */

/** Room for four bytes. Few rows have more, and those push their text aside. */
const HEX_WIDTH = 12;

/**
 * @param {number} piece
 * @returns {HTMLElement}
 */
export function pieceElement(piece) {
  return element("span", ...data.pieces[piece]);
}

/**
 * @param {boolean} isChosen
 * @param {boolean} isRelated
 * @returns {"chosen" | "related" | ""}
 */
function markName(isChosen, isRelated) {
  if (isChosen) return "chosen";
  return isRelated ? "related" : "";
}

/** @param {number} finding */
function findingText(finding) {
  return `${data.findings[finding].severity}: ${data.findings[finding].message}`;
}

/**
 * Puts each finding on a row of its own, below the entry that it is about.
 * @param {Source} source
 * @param {(entry: number) => number[]} findingsOf
 * @returns {Source}
 */
function withFindings(source, findingsOf) {
  /** @type {{ inner: number, finding: number }[]} */
  const entries = [];
  /** @type {number[]} */
  const positions = [];
  for (let inner = 0; inner < source.count; inner++) {
    positions.push(entries.length);
    for (const finding of [NONE, ...findingsOf(inner)]) entries.push({ inner, finding });
  }
  /**
   * @template T
   * @param {(inner: number) => T} ofInner
   * @param {(finding: number) => T} ofFinding
   * @returns {(entry: number) => T}
   */
  const either = (ofInner, ofFinding) => (entry) => {
    const { inner, finding } = entries[entry];
    return finding === NONE ? ofInner(inner) : ofFinding(finding);
  };
  /** @param {number} finding */
  const render = (finding) => element("div", data.findings[finding].severity, `  ↳ ${findingText(finding)}`);
  return {
    count: entries.length,
    render: either(source.render, render),
    text: either(source.text, findingText),
    choose: either(source.choose, chooseFinding),
    mark: (entry, choice) => (entries[entry].finding === NONE ? source.mark(entries[entry].inner, choice) : ""),
    entryFor: (choice) => positions[source.entryFor(choice)] ?? NONE,
  };
}

/** @returns {Source} */
export function listingSource() {
  /** @type {Source} */
  const source = {
    count: lines.length,
    render(line) {
      const words = lines[line].pieces.map((piece) => {
        const word = pieceElement(piece);
        const named = rowNamedBy(line, piece);
        if (named !== NONE) word.dataset.row = String(named);
        return word;
      });
      const row = element("div", "");
      // A line may have more words than a call may have arguments.
      words.forEach((word) => row.append(word));
      return row;
    },
    text: (line) => textOf(lines[line].pieces),
    choose: chooseLine,
    mark: (line, { chosen, related }) => markName(chosen.lines.has(lines[line].owner), related.lines.has(line)),
    entryFor: ({ line, uses }) => (line === NONE && uses.length > 0 ? rows[uses[0]].line : line),
  };
  return withFindings(source, findingsOfLine);
}

/** @returns {Source} */
export function bytesSource() {
  /** @param {number} row */
  const hexOf = (row) => data.bytes.slice(2 * rows[row].at, 2 * (rows[row].at + rows[row].size)).replace(/../g, "$& ");
  /** @type {Source} */
  const source = {
    count: rows.length,
    render(row) {
      const { at, depth, role, pieces } = rows[row];
      const hex = element("span", role === "damaged" ? "fault" : "", hexOf(row).padEnd(HEX_WIDTH + depth));
      const offset = element("span", "offset", `${hexOffset(at)} `);
      return element("div", role === "fault" ? "error" : "", offset, hex, ...pieces.map(pieceElement));
    },
    text: (row) => `${hexOffset(rows[row].at)} ${hexOf(row)}${textOf(rows[row].pieces)}`,
    choose: chooseRow,
    mark: (row, { chosen, related }) => markName(chosen.rows.has(row), related.rows.has(row)),
    entryFor: ({ row }) => row,
  };
  // A fault in the structure is a row already.
  return withFindings(source, (row) => {
    return findingsOfRow(row).filter((finding) => findingText(finding) !== textOf(rows[row].pieces));
  });
}

/** @returns {Source} */
export function poolSource() {
  /** @type {Source} */
  const source = {
    count: constants.length,
    render: (entry) => element("div", "", ...rows[constants[entry]].pieces.map(pieceElement)),
    text: (entry) => textOf(rows[constants[entry]].pieces),
    choose: (entry) => chooseRow(constants[entry]),
    mark(entry, { chosen, related }) {
      return markName(chosen.constants.has(constants[entry]), related.constants.has(constants[entry]));
    },
    entryFor({ row, targets }) {
      return constants.indexOf([row, ...targets].map(constantOf).find((constant) => constant !== NONE) ?? NONE);
    },
  };
  return withFindings(source, (entry) => findingsOfConstant(constants[entry]));
}

/**
 * A row's place in a few words: its method and offset, or else its offset in the file.
 * @param {number} row
 * @returns {string}
 */
export function placeOf(row) {
  const method = methodOf(row);
  const instruction = instructionOf(row);
  if (!method) return `byte ${hexOffset(rows[row].at)}`;
  const name = method.name.replace(/\(.*/, "");
  return instruction === NONE || method.code === null ? name : `${name} at ${offsetIn(method, instruction)}`;
}

/** @returns {Source} */
export function findingsSource() {
  /** @param {number} finding */
  const text = (finding) => `${placeOf(data.findings[finding].row)}: ${findingText(finding)}`;
  return {
    count: data.findings.length,
    render: (finding) => element("div", data.findings[finding].severity, text(finding)),
    text,
    choose: chooseFinding,
    mark: (finding, choice) => markName(finding === choice.finding, choice.chosen.rows.has(data.findings[finding].row)),
    entryFor: ({ finding, row }) => (finding === NONE ? (findingsOfRow(row)[0] ?? NONE) : finding),
  };
}
