// The panes together, and the one choice that they all show.

import { chooseFinding, chooseLine, chooseRow, destinationOf } from "./choice.js";
import { NONE, constantOf, data, instructionAt, methodOf, rows } from "./data.js";
import { detailsOf } from "./details.js";
import { byId, numberAt } from "./dom.js";
import { GraphPane } from "./graph.js";
import { List } from "./list.js";
import { bytesSource, findingsSource, listingSource, poolSource } from "./panes.js";

/** @typedef {import("./choice.js").Choice} Choice */

export class View {
  constructor() {
    const actions = {
      choose: this.choose.bind(this),
      jump: this.jump.bind(this),
      /** @param {number} row */
      pick: (row) => row !== NONE && this.choose(chooseRow(row)),
    };
    this.listing = new List(byId("listing"), listingSource(), actions);
    this.findings = new List(byId("findings"), findingsSource(), actions);
    this.bytes = new List(byId("bytes"), bytesSource(), actions);
    this.pool = new List(byId("pool"), poolSource(), actions);
    this.lists = [this.listing, this.findings, this.bytes, this.pool];
    this.graph = new GraphPane(byId("graph"), actions);
    this.details = byId("details");
    this.methods = /** @type {HTMLSelectElement} */ (byId("method"));
    /** @type {{ choice: Choice, focus: Element | null }[]} What was chosen before each jump. */
    this.trail = [];
    this.choice = firstChoice();

    this.details.addEventListener("click", (event) => this.jump(numberAt(event, "data-row") ?? NONE));
    data.methods.forEach((method, number) => this.methods.add(new Option(method.name, String(number))));
    this.methods.hidden = data.methods.length === 0;
    this.methods.addEventListener("change", () => this.chooseMethod(this.methods.selectedIndex));
  }

  /**
   * @param {Choice} choice
   * @param {List} [origin] The list in which it was made.
   */
  choose(choice, origin) {
    this.choice = choice;
    this.lists.forEach((list) => list.show(choice, origin));
    this.graph.show(choice);
    // A link that is about to go must not take the focus with it.
    if (this.details.contains(document.activeElement)) this.details.focus();
    this.details.replaceChildren(...detailsOf(choice));
    this.methods.selectedIndex = this.graph.method ? data.methods.indexOf(this.graph.method) : NONE;
  }

  /** @param {Choice} choice */
  leapTo(choice) {
    this.trail.push({ choice: this.choice, focus: document.activeElement });
    this.choose(choice);
  }

  /** @param {number} row */
  jump(row) {
    if (row !== NONE) this.leapTo(chooseRow(row));
  }

  /** Follows the choice's reference, and takes the focus along if its pane does not show what that leads to. */
  follow() {
    const row = destinationOf(this.choice);
    if (row === NONE) return;
    this.jump(row);
    if (document.activeElement === this.bytes.box) return;
    if (constantOf(row) !== NONE) this.focus(this.pool.box);
    else if (document.activeElement !== this.graph.box) this.focus(this.listing.box);
  }

  goBack() {
    const step = this.trail.pop();
    if (!step) return;
    if (step.focus instanceof HTMLElement && step.focus.matches(".pane")) this.focus(step.focus);
    this.choose(step.choice);
  }

  /** @param {number} number */
  chooseMethod(number) {
    const method = data.methods[number];
    if (!method) return;
    // Choosing the method's first line spares the reader a mark on all of it. A damaged one may have no line to itself.
    const { line } = rows[method.row];
    const choice = line === NONE ? undefined : chooseLine(line);
    this.leapTo(choice && methodOf(choice.row) === method ? choice : chooseRow(method.row));
  }

  /** @param {1 | -1} direction */
  stepFinding(direction) {
    const count = data.findings.length;
    const step = this.choice.finding === NONE ? 0 : direction;
    if (count > 0) this.leapTo(chooseFinding((this.findings.cursor + step + count) % count));
  }

  /**
   * Focuses a pane, which a wide one may have hidden.
   * @param {HTMLElement} pane
   */
  focus(pane) {
    const wide = document.querySelector(".wide");
    if (wide && !wide.contains(pane)) this.toggleWidth(wide);
    pane.focus();
  }

  /** @param {Element} section */
  toggleWidth(section) {
    const button = section.querySelector(".widen");
    if (!button) return;
    button.setAttribute("aria-pressed", String(section.classList.toggle("wide")));
    // A hidden pane cannot scroll, so it has not kept up.
    this.choose(this.choice);
  }
}

/** The first error, or else the first instruction, or else the start of the file. */
function firstChoice() {
  const error = data.findings.findIndex((finding) => finding.severity === "error");
  if (error !== NONE) return chooseFinding(error);
  const instruction = data.methods.map((method) => instructionAt(method, 0)).find((row) => row !== NONE);
  return chooseRow(instruction ?? 0);
}
