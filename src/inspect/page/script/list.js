// A list of any length, of which only the entries in view are elements.

import { element, numberAt } from "./dom.js";

/** @typedef {import("./choice.js").Choice} Choice */

/**
 * What a list shows. Its entries are known by their positions.
 * @typedef {object} Source
 * @property {number} count
 * @property {(entry: number) => HTMLElement} render
 * @property {(entry: number) => string} text
 * @property {(entry: number) => Choice} choose
 * @property {(entry: number, choice: Choice) => "chosen" | "related" | ""} mark
 * @property {(choice: Choice) => number} entryFor The entry to bring into view, or -1.
 */

const ROW_HEIGHT = parseInt(getComputedStyle(document.documentElement).getPropertyValue("--row"));
/** How many rows beyond each edge are ready for scrolling. */
const SPARE_ROWS = 12;
/** How many rows stay in view around the cursor. */
const CONTEXT_ROWS = 2;

export class List {
  /**
   * @param {HTMLElement} box
   * @param {Source} source
   * @param {{ choose: (choice: Choice, origin: List) => void, jump: (row: number) => void }} actions
   */
  constructor(box, source, actions) {
    this.box = box;
    this.source = source;
    this.actions = actions;
    this.cursor = 0;
    this.firstShown = 0;
    /** @type {Choice | undefined} */
    this.choice = undefined;
    this.window = element("div", "window");
    const sheet = element("div", "sheet", this.window);
    sheet.style.height = `${source.count * ROW_HEIGHT}px`;
    box.append(sheet);

    box.addEventListener("scroll", () => this.render());
    new ResizeObserver(() => this.render()).observe(box);
    box.addEventListener("click", (event) => this.click(event));
    box.addEventListener("keydown", (event) => this.press(event));
  }

  /** Makes the elements for the entries in view. Those that are there stay, and so does text selected in them. */
  render() {
    const first = Math.max(0, Math.floor(this.box.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(this.source.count, first + this.pageSize() + 2 * SPARE_ROWS);
    const old = [...this.window.children];
    if (first !== this.firstShown || end - first !== old.length) {
      const entries = Array.from({ length: end - first }, (_, step) => first + step);
      this.window.replaceChildren(...entries.map((entry) => old[entry - this.firstShown] ?? this.makeRow(entry)));
      this.window.style.top = `${first * ROW_HEIGHT}px`;
      this.firstShown = first;
    }
    [...this.window.children].forEach((row, step) => {
      const mark = this.markOf(first + step);
      row.classList.toggle("chosen", mark === "chosen");
      row.classList.toggle("related", mark === "related");
      row.classList.toggle("cursor", first + step === this.cursor);
      row.setAttribute("aria-selected", String(mark === "chosen"));
    });
    this.box.setAttribute("aria-activedescendant", `${this.box.id}-${this.cursor}`);
  }

  /** @param {number} entry */
  makeRow(entry) {
    const row = this.source.render(entry);
    row.classList.add("row");
    row.id = `${this.box.id}-${entry}`;
    row.setAttribute("role", "option");
    row.setAttribute("aria-posinset", String(entry + 1));
    row.setAttribute("aria-setsize", String(this.source.count));
    row.dataset.entry = String(entry);
    return row;
  }

  /** @param {number} entry */
  markOf(entry) {
    return this.choice ? this.source.mark(entry, this.choice) : "";
  }

  pageSize() {
    return Math.max(1, Math.floor(this.box.clientHeight / ROW_HEIGHT));
  }

  /**
   * Marks a choice. Unless it was made here, the cursor goes to it.
   * @param {Choice} choice
   * @param {object | undefined} origin
   */
  show(choice, origin) {
    this.choice = choice;
    const entry = origin === this ? -1 : this.source.entryFor(choice);
    if (entry >= 0) this.moveTo(entry);
    else this.render();
  }

  /**
   * A step scrolls as little as it can. After a leap, the cursor stands in the upper part.
   * @param {number} entry
   */
  moveTo(entry) {
    this.cursor = Math.max(0, Math.min(entry, this.source.count - 1));
    const top = this.box.scrollTop / ROW_HEIGHT;
    const page = this.pageSize();
    const context = Math.min(CONTEXT_ROWS, Math.floor((page - 1) / 2));
    const nearest = Math.min(this.cursor - context, Math.max(top, this.cursor + 1 + context - page));
    const isLeap = Math.abs(nearest - top) > 2 * CONTEXT_ROWS;
    this.box.scrollTop = (isLeap ? this.cursor - Math.floor(page / 3) : nearest) * ROW_HEIGHT;
    this.render();
  }

  /** @param {number} entry */
  chooseEntry(entry) {
    if (this.source.count === 0) return;
    this.moveTo(entry);
    this.actions.choose(this.source.choose(this.cursor), this);
  }

  /**
   * The next entry in a direction that passes a test, going round at the ends.
   * @param {1 | -1} direction
   * @param {(entry: number) => boolean} test
   * @returns {number | undefined}
   */
  find(direction, test) {
    const count = this.source.count;
    for (let step = 1; step <= count; step++) {
      const entry = (this.cursor + direction * step + count) % count;
      if (test(entry)) return entry;
    }
    return undefined;
  }

  /**
   * Chooses the next entry that has the text, in either case. Tells whether there is one.
   * @param {string} text
   * @param {1 | -1} direction
   */
  search(text, direction) {
    const wanted = text.toLowerCase();
    const found = this.find(direction, (entry) => this.source.text(entry).toLowerCase().includes(wanted));
    if (found !== undefined) this.chooseEntry(found);
    return found !== undefined;
  }

  /** @param {MouseEvent} event */
  click(event) {
    const entry = numberAt(event, "data-entry");
    const linked = numberAt(event, "data-row");
    if (entry === undefined) return;
    this.cursor = entry;
    this.actions.choose(this.source.choose(entry), this);
    if (linked !== undefined) this.actions.jump(linked);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    /** @type {Record<string, number | undefined>} */
    const destinations = {
      ArrowUp: this.cursor - 1,
      ArrowDown: this.cursor + 1,
      PageUp: this.cursor - this.pageSize(),
      PageDown: this.cursor + this.pageSize(),
      Home: 0,
      End: this.source.count - 1,
      " ": this.cursor,
    };
    const destination = destinations[event.key];
    if (destination !== undefined) {
      event.preventDefault();
      this.chooseEntry(destination);
    } else if (event.key === "n" || event.key === "N") {
      this.moveTo(this.find(event.key === "n" ? 1 : -1, (entry) => this.markOf(entry) !== "") ?? this.cursor);
    }
  }
}
