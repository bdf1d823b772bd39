// The pane that shows one method's flow graph.

import { NONE, data, instructionAt, instructionOf, methodOf, offsetIn } from "./data.js";
import { element, numberAt } from "./dom.js";

/** @typedef {import("./data.js").Method} Method */

const ZOOM_STEP = 1.25;
const ZOOM_RANGE = { least: 0.02, most: 3 };
/** A graph starts no smaller than this, so that it can be read. Seeing all of it is worth smaller letters. */
const LEAST_FIRST_ZOOM = { whole: 0.6, cropped: 0.7 };
/** How much of the window's width the pane may take to show a graph whole. */
const MOST_WINDOW_SHARE = 0.45;
/** The room that a line of a block has, in the picture's pixels. */
const GRAPH_LINE = { height: 16, baseline: 12 };
/** How far the pointer may move in a click, and how near an edge of the pane the chosen line may come. */
const CLICK_SLACK = 4;
const EDGE_ROOM = 30;
const LINES_PER_PAGE = 20;

export class GraphPane {
  /**
   * @param {HTMLElement} box
   * @param {{ pick: (row: number) => void, jump: (row: number) => void }} actions
   */
  constructor(box, actions) {
    this.box = box;
    this.actions = actions;
    /** @type {Method | undefined} */
    this.method = undefined;
    /** @type {SVGSVGElement | undefined} */
    this.svg = undefined;
    /** @type {{ offset: number, text: SVGTextElement }[]} The lines of the blocks, in the order of the code. */
    this.lines = [];
    this.cursor = NONE;
    this.zoom = 1;
    this.isZoomedByUser = false;
    this.dragged = 0;
    this.load(undefined);
    this.makeRoom();

    new ResizeObserver(() => this.isZoomedByUser || this.setZoom(this.firstZoom())).observe(box, { box: "border-box" });
    box.addEventListener("pointerdown", () => (this.dragged = 0));
    box.addEventListener("pointermove", (event) => this.drag(event));
    box.addEventListener("click", (event) => this.click(event));
    box.addEventListener("keydown", (event) => this.press(event));
    box.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** Widens the pane if that shows more graphs whole. It does so once, so that no pane moves under the pointer. */
  makeRoom() {
    const pane = this.box.getBoundingClientRect();
    const column = /** @type {HTMLElement} */ (this.box.closest(".column"));
    const borders = column.getBoundingClientRect().width - pane.width;
    let widest = 0;
    for (const { graph } of data.methods) {
      const size = graph?.match(/viewBox='0 0 (\S+) (\S+)'/)?.slice(1) ?? [];
      const [width, height] = size.map((length) => Math.ceil(Number(length) * LEAST_FIRST_ZOOM.whole));
      if (height <= pane.height && width + borders <= MOST_WINDOW_SHARE * innerWidth) widest = Math.max(widest, width);
    }
    column.style.minWidth = `min(${widest + borders}px, ${100 * MOST_WINDOW_SHARE}vw)`;
  }

  /** @param {Method | undefined} method */
  load(method) {
    this.method = method;
    this.svg = undefined;
    this.lines = [];
    this.isZoomedByUser = false;
    if (!method?.graph) {
      const withoutMethod = data.methods.length > 0 ? "No method is chosen." : "No method could be found.";
      this.box.replaceChildren(element("p", "notice", method?.whyNoGraph ?? withoutMethod));
      return;
    }
    this.box.replaceChildren(new DOMParser().parseFromString(method.graph, "image/svg+xml").documentElement);
    const svg = /** @type {SVGSVGElement} */ (this.box.firstElementChild);
    const texts = /** @type {NodeListOf<SVGTextElement>} */ (svg.querySelectorAll(":not(.dead-end) > [data-offset]"));
    this.svg = svg;
    this.lines = [...texts].map((text) => ({ offset: Number(text.dataset.offset), text }));
    this.setZoom(this.firstZoom());
    this.box.scrollTo(0, 0);
    if (this.lines.length > 0) this.reveal(this.lines[0].text);
  }

  /**
   * The position of the line that stands for a row, if that belongs to an instruction of the graph.
   * @param {number} row
   * @returns {number}
   */
  lineFor(row) {
    const instruction = instructionOf(row);
    if (!this.method || instruction === NONE || methodOf(instruction) !== this.method) return NONE;
    const offset = offsetIn(this.method, instruction);
    return this.lines.findLastIndex((line) => line.offset <= offset);
  }

  /** @param {import("./choice.js").Choice} choice */
  show(choice) {
    const subject = [choice.row, ...choice.uses].find((row) => methodOf(row) !== undefined) ?? NONE;
    const method = methodOf(subject);
    // The graph stays while the reader looks at other items, but must not seem to be what a finding is about.
    if (method !== this.method && (method || choice.finding !== NONE)) this.load(method);
    this.box.querySelectorAll(".mark").forEach((mark) => mark.remove());
    this.box.querySelectorAll(".current").forEach((part) => part.classList.remove("current"));

    this.cursor = this.lineFor(choice.row);
    const related = [...choice.related.rows].map((row) => this.lineFor(row));
    new Set(related).forEach((line) => this.mark(line, "related"));
    this.mark(this.cursor, "chosen");
    new Set(data.findings.map(({ row }) => this.lineFor(row))).forEach((line) => this.mark(line, "flagged"));

    const block = this.blockOf(this.cursor);
    if (block !== undefined) {
      const parts = `[data-block="${block}"], [data-from="${block}"], [data-to="${block}"]`;
      this.box.querySelectorAll(parts).forEach((part) => part.classList.add("current"));
    }
    const shown = this.lines[this.cursor] ?? this.lines[this.lineFor(subject)];
    if (shown) this.reveal(shown.text);
  }

  /**
   * The offset of the block that has a line.
   * @param {number} line
   */
  blockOf(line) {
    return this.lines[line]?.text.parentElement?.dataset.block;
  }

  /**
   * Lays a band under a line.
   * @param {number} line
   * @param {string} kind
   */
  mark(line, kind) {
    const text = this.lines[line]?.text;
    const outline = text?.parentElement?.querySelector(".box");
    if (!outline) return;
    const band = document.createElementNS(outline.namespaceURI, "rect");
    band.setAttribute("class", `mark ${kind}`);
    band.setAttribute("x", "1");
    band.setAttribute("y", String(Number(text.getAttribute("y")) - GRAPH_LINE.baseline));
    band.setAttribute("width", String(Number(outline.getAttribute("width")) - 2));
    band.setAttribute("height", String(GRAPH_LINE.height));
    text.parentElement?.querySelector(".bar, text")?.before(band);
  }

  /**
   * Scrolls a line to the middle, along each axis on which it is not well in view.
   * @param {Element} text
   */
  reveal(text) {
    const pane = this.box.getBoundingClientRect();
    const line = text.getBoundingClientRect();
    const block = (text.parentElement ?? text).getBoundingClientRect();
    if (block.left < pane.left || block.right > pane.right) {
      this.box.scrollLeft += (block.left + block.right - pane.left - pane.right) / 2;
    }
    if (line.top < pane.top + EDGE_ROOM || line.bottom > pane.bottom - EDGE_ROOM) {
      this.box.scrollTop += (line.top + line.bottom - pane.top - pane.bottom) / 2;
    }
  }

  /**
   * Keeps the middle of the pane where it is.
   * @param {number} zoom
   */
  setZoom(zoom) {
    if (!this.svg) return;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.box;
    const change = Math.max(ZOOM_RANGE.least, Math.min(zoom, ZOOM_RANGE.most)) / this.zoom;
    this.zoom *= change;
    this.svg.setAttribute("width", String(Math.floor(this.svg.viewBox.baseVal.width * this.zoom)));
    this.svg.setAttribute("height", String(Math.floor(this.svg.viewBox.baseVal.height * this.zoom)));
    this.box.scrollLeft = (scrollLeft + clientWidth / 2) * change - clientWidth / 2;
    this.box.scrollTop = (scrollTop + clientHeight / 2) * change - clientHeight / 2;
  }

  /** @param {1 | -1} direction */
  stepZoom(direction) {
    this.isZoomedByUser = true;
    this.setZoom(this.zoom * ZOOM_STEP ** direction);
  }

  fit() {
    this.isZoomedByUser = true;
    this.setZoom(this.wholeZoom());
  }

  /** The zoom that shows all of the graph, which then needs no room for scroll bars. */
  wholeZoom() {
    if (!this.svg) return 1;
    const pane = this.box.getBoundingClientRect();
    const { width, height } = this.svg.viewBox.baseVal;
    return Math.min(1, pane.width / width, pane.height / height);
  }

  /** Shows all of the graph if it can be read so, or else as much of its width as can be. */
  firstZoom() {
    const whole = this.wholeZoom();
    if (!this.svg || whole >= LEAST_FIRST_ZOOM.whole) return whole;
    return Math.max(LEAST_FIRST_ZOOM.cropped, Math.min(1, this.box.clientWidth / this.svg.viewBox.baseVal.width));
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.stepZoom(event.deltaY < 0 ? 1 : -1);
  }

  /** @param {PointerEvent} event */
  drag(event) {
    if (event.buttons !== 1 || event.pointerType !== "mouse") return;
    this.dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    this.box.scrollBy(-event.movementX, -event.movementY);
  }

  /** @param {number | undefined} offset */
  rowAt(offset) {
    return this.method && offset !== undefined ? instructionAt(this.method, offset) : NONE;
  }

  /** @param {MouseEvent} event */
  click(event) {
    if (this.dragged > CLICK_SLACK) return;
    const block = numberAt(event, "data-block");
    if (block === undefined) {
      this.actions.jump(this.rowAt(numberAt(event, "data-to")));
      return;
    }
    // A line reaches across its block, though its text does not.
    const lines = this.lines.filter((_, line) => this.blockOf(line) === String(block));
    const hit = lines.findLast(({ text }) => text.getBoundingClientRect().top <= event.clientY) ?? lines[0];
    this.actions.pick(this.rowAt(hit?.offset));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || this.lines.length === 0) return;
    /** @param {number} line */
    const startsBlock = (line) => this.blockOf(line) !== this.blockOf(line - 1);
    const nextBlock = this.lines.findIndex((_, line) => line > this.cursor && startsBlock(line));
    /** @type {Record<string, number | undefined>} */
    const destinations = {
      ArrowUp: this.cursor - 1,
      ArrowDown: this.cursor + 1,
      ArrowLeft: this.lines.findLastIndex((_, line) => line < this.cursor && startsBlock(line)),
      ArrowRight: nextBlock === NONE ? this.cursor : nextBlock,
      PageUp: this.cursor - LINES_PER_PAGE,
      PageDown: this.cursor + LINES_PER_PAGE,
      Home: 0,
      End: this.lines.length - 1,
    };
    const destination = destinations[event.key];
    if (destination === undefined) return;
    event.preventDefault();
    this.actions.pick(this.rowAt(this.lines[Math.max(0, Math.min(destination, this.lines.length - 1))].offset));
  }
}
