// The details of the chosen thing: its place, its findings, the frame at an instruction, and its links.

import { NONE, data, findingsOfRow, hexOffset, instructionOf, methodOf, offsetIn, pathTo, rows } from "./data.js";
import { rowsReferringTo, textOf, withParts } from "./data.js";
import { element } from "./dom.js";
import { pieceElement, placeOf } from "./panes.js";

/** @typedef {import("./choice.js").Choice} Choice */
/** @typedef {import("./data.js").Method} Method */

/** How many links, and how many findings, are shown. The panes mark them all. */
const MOST_DETAILS = 40;

/**
 * @param {Choice} choice
 * @returns {HTMLElement[]}
 */
export function detailsOf(choice) {
  const { row, finding, targets, uses } = choice;
  if (row === NONE) return [element("p", "place", "This line stands for no bytes.")];
  const last = rows[rows[row].end - 1];
  const size = last.at + last.size - rows[row].at;
  const path = pathTo(row).slice(0, -1).filter((outer) => rows[outer].size === 0);
  const isFault = rows[row].role === "fault";
  const amount = size === 1 ? "1 byte" : `${size} bytes`;
  const extent = `${isFault ? "a fault" : amount} at ${hexOffset(rows[row].at)}`;
  const findings = finding === NONE ? [...choice.chosen.rows].flatMap(findingsOfRow) : [finding];
  const instruction = instructionOf(row);
  const jumps = rowsReferringTo(instruction).filter((source) => instructionOf(source) !== NONE);
  return [
    element("p", "place", [...path.map((outer) => textOf(rows[outer].pieces)), extent].join(" › ")),
    element("p", "subject", ...(isFault ? [] : rows[row].pieces.map(pieceElement))),
    ...findings.slice(0, MOST_DETAILS).map(findingElement),
    ...(instruction === NONE ? [] : [frameElement(instruction)]),
    ...linksElement("Refers to", targets, (target) => textOf(rows[target].pieces)),
    ...linksElement("Reached from", jumps, (source) => textOf(rows[instructionOf(source)].pieces)),
    ...linksElement("Used by", uses, nameOfUse),
  ];
}

/**
 * An instruction goes by its place, and any other item by its name and the structure that it lies in.
 * @param {number} row
 */
function nameOfUse(row) {
  if (instructionOf(row) !== NONE) return placeOf(row);
  const names = pathTo(row).slice(-2).map((part) => textOf(rows[part].pieces.slice(0, 1)));
  return (methodOf(row) ? [placeOf(row), ...names.slice(-1)] : names).join(" › ");
}

/** @param {number} finding */
function findingElement(finding) {
  const { severity, message, details } = data.findings[finding];
  const lines = details.map((line) => element("div", "", line));
  return element("div", `finding ${severity}`, `${severity}: ${message}`, ...lines);
}

/**
 * @param {string} title
 * @param {number[]} linked Rows.
 * @param {(row: number) => string} nameOf
 * @returns {HTMLElement[]}
 */
function linksElement(title, linked, nameOf) {
  if (linked.length === 0) return [];
  const buttons = linked.slice(0, MOST_DETAILS).map((row) => {
    const button = element("button", "", nameOf(row));
    button.dataset.row = String(row);
    return button;
  });
  const others = linked.length - buttons.length;
  return [element("p", "links", title, ...buttons, others > 0 ? ` and ${others} more` : "")];
}

/**
 * @param {Method} method
 * @param {number} offset
 */
function frameAt(method, offset) {
  const frame = method.frames.find(([at]) => at === offset);
  return frame && { stack: data.typeLists[frame[1]], locals: data.typeLists[frame[2]] };
}

/** @param {number} instruction */
function frameElement(instruction) {
  const method = methodOf(instruction);
  const before = method && frameAt(method, offsetIn(method, instruction));
  if (!before) {
    return element("p", "place", "The stack and locals are not known here: no path gets this far without a fault.");
  }
  const offset = offsetIn(method, instruction);
  const next = withParts(instruction).reduce((end, part) => end + rows[part].size, offset);
  // Where a block starts, the frame may be merged from several paths.
  const isWithinBlock = method.blocks.length > 0 && !method.blocks.includes(next);
  const after = isWithinBlock ? frameAt(method, next) : undefined;
  return element(
    "div",
    "frame",
    typesElement("stack", "Stack before", stackItems(before.stack, after?.stack ?? before.stack)),
    after ? typesElement("stack-after", "Stack after", stackItems(after.stack, before.stack)) : element("div", ""),
    typesElement("locals", "Locals before", localItems(before.locals, method, offset)),
  );
}

/**
 * @param {string} className
 * @param {string} title
 * @param {HTMLElement[]} items
 */
function typesElement(className, title, items) {
  const list = element("ol", "", ...(items.length > 0 ? items : [element("li", "empty", "empty")]));
  return element("div", className, element("h3", "", title), list);
}

/**
 * A type without its package, which the tooltip has.
 * @param {string} type
 */
function typeElement(type) {
  const span = element("span", type === "top" ? "comment" : "", type.replace(/[^ (]*\//, ""));
  span.title = type;
  return span;
}

/**
 * The stack with its top first. Whatever lies above the part that it shares with `other` is marked.
 * @param {string[]} stack
 * @param {string[]} other
 */
function stackItems(stack, other) {
  const differing = stack.findIndex((type, depth) => type !== other[depth]);
  const shared = differing === NONE ? stack.length : differing;
  return stack.map((type, depth) => element("li", depth < shared ? "" : "changed", typeElement(type))).reverse();
}

/**
 * @param {string[]} locals
 * @param {Method} method
 * @param {number} offset
 */
function localItems(locals, method, offset) {
  const live = method.variables.filter(({ start, length }) => start <= offset && offset < start + length);
  let slot = 0;
  return locals.map((type) => {
    const name = live.find((variable) => variable.slot === slot)?.name;
    const item = element("li", "", element("span", "offset", `${slot} `), typeElement(type));
    if (name) item.append(element("span", "name", ` ${name}`));
    slot += type === "long" || type === "double" ? 2 : 1;
    return item;
  });
}
