// What choosing a thing marks in each pane, and where it leads.

import { NONE, constantOf, data, instructionOf, lines, rowNamedBy, rows, rowsOfLine, rowsReferringTo } from "./data.js";
import { withParts } from "./data.js";

/**
 * @typedef {object} Marks
 * @property {Set<number>} rows
 * @property {Set<number>} lines
 * @property {Set<number>} constants By their first rows.
 *
 * @typedef {object} Choice
 * @property {number} row The row that the details are about.
 * @property {number} line
 * @property {number} finding
 * @property {Marks} chosen The thing itself, and the constants that it names.
 * @property {Marks} related What it refers to, and the uses of a constant.
 * @property {number[]} uses For a constant, the rows outside the pool that lead to it.
 * @property {number[]} targets The rows that it refers to.
 */

/**
 * @param {Iterable<number>} marked Rows.
 * @returns {Marks}
 */
function marksFor(marked) {
  /** @type {Marks} */
  const marks = { rows: new Set(marked), lines: new Set(), constants: new Set() };
  for (const row of marks.rows) {
    marks.lines.add(rows[row].line);
    marks.constants.add(constantOf(row));
  }
  marks.lines.delete(NONE);
  return marks;
}

/**
 * The rows that refer to a constant, directly or through other constants.
 * @param {number} constant
 * @returns {number[]}
 */
function referencesTo(constant) {
  const references = [];
  // A set's iterator also visits what is added on the way, and a cycle adds nothing.
  const reached = new Set([constant]);
  for (const used of reached) {
    for (const row of rowsReferringTo(used)) {
      references.push(row);
      reached.add(constantOf(row));
    }
  }
  return references.sort((first, second) => first - second);
}

/**
 * The rows of the constants among the targets, and of those that they consist of.
 * @param {number[]} targets
 * @returns {number[]}
 */
function constantsBehind(targets) {
  const reached = new Set(targets);
  const parts = [];
  for (const target of reached) {
    for (const row of rows[target]?.role === "constant" ? withParts(target) : []) {
      parts.push(row);
      reached.add(rows[row].target);
    }
  }
  return parts;
}

/**
 * @param {number} row
 * @param {number} line
 * @param {number[]} own The rows of the chosen thing.
 * @returns {Choice}
 */
function choiceOf(row, line, own) {
  const named = line === NONE ? [] : lines[line].pieces.map((piece) => rowNamedBy(line, piece));
  const targets = [...new Set([...named, ...own.map((part) => rows[part].target)])].filter((target) => {
    return target !== NONE && target !== row;
  });
  const constant = constantOf(row);
  const references = referencesTo(constant);
  const chosen = marksFor(own);
  if (constant === NONE) targets.forEach((target) => chosen.constants.add(target));
  const related = marksFor([...targets, ...constantsBehind(targets), ...references]);
  const uses = references.filter((reference) => constantOf(reference) === NONE);
  return { row, line, finding: NONE, chosen, related, uses, targets };
}

/**
 * @param {number} row
 * @returns {Choice}
 */
export function chooseRow(row) {
  return { ...choiceOf(row, NONE, withParts(row)), line: rows[row].line };
}

/**
 * @param {number} line
 * @returns {Choice}
 */
export function chooseLine(line) {
  const own = rowsOfLine(lines[line].owner);
  return choiceOf(own.find((row) => rows[row].role === "instruction") ?? own[0] ?? NONE, line, own);
}

/**
 * @param {number} finding
 * @returns {Choice}
 */
export function chooseFinding(finding) {
  return { ...chooseRow(data.findings[finding].row), finding };
}

/**
 * The row that Enter leads to.
 * @param {Choice} choice
 * @returns {number}
 */
export function destinationOf(choice) {
  const use = choice.uses.find((row) => instructionOf(row) !== NONE) ?? choice.uses[0];
  const isWholeConstant = rows[choice.row]?.role === "constant";
  return (isWholeConstant ? use : undefined) ?? choice.targets[0] ?? NONE;
}
