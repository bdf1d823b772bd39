// The header's controls and the keys that work everywhere. Running this file opens the page.

import { data } from "./data.js";
import { byId, element } from "./dom.js";
import { View } from "./view.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function followSystemTheme() {
  document.documentElement.dataset.theme = prefersDark.matches ? "dark" : "light";
}

function switchTheme() {
  const { dataset } = document.documentElement;
  dataset.theme = dataset.theme === "dark" ? "light" : "dark";
}

function showKeys() {
  /** @type {HTMLDialogElement} */ (byId("keys")).showModal();
}

function fillHeader() {
  byId("name").textContent = data.name;
  byId("name").title = data.name;
  byId("verdict").textContent = `Java ${data.release}: ${data.verdict}`;
  byId("verdict").className = data.verdict;
  byId("notices").append(...data.notices.map((notice) => element("p", "notice", notice)));
  byId("findings-section").hidden = data.findings.length === 0;
}

/**
 * The search box looks in the list that had the focus last.
 * @param {View} view
 */
function connectSearch(view) {
  const input = /** @type {HTMLInputElement} */ (byId("search"));
  let searched = view.listing;
  for (const list of view.lists) {
    list.box.addEventListener("focus", () => {
      searched = list;
      input.placeholder = `Search ${list.box.ariaLabel?.toLowerCase()} ( / )`;
    });
  }
  input.addEventListener("input", () => input.removeAttribute("aria-invalid"));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") input.ariaInvalid = String(!searched.search(input.value, event.shiftKey ? -1 : 1));
    if (event.key === "Escape") view.focus(searched.box);
  });
}

/** @param {View} view */
function connectButtons(view) {
  byId("back").addEventListener("click", () => view.goBack());
  byId("theme").addEventListener("click", switchTheme);
  byId("help").addEventListener("click", showKeys);
  byId("zoom-in").addEventListener("click", () => view.graph.stepZoom(1));
  byId("zoom-out").addEventListener("click", () => view.graph.stepZoom(-1));
  byId("zoom-fit").addEventListener("click", () => view.graph.fit());
  for (const section of document.querySelectorAll("section")) {
    section.querySelector(".widen")?.addEventListener("click", () => view.toggleWidth(section));
  }
}

/** @param {View} view */
function connectKeys(view) {
  /** @type {Record<string, (() => void) | undefined>} */
  const commands = {
    Enter: () => view.follow(),
    Backspace: () => view.goBack(),
    "[": () => view.chooseMethod(view.methods.selectedIndex - 1),
    "]": () => view.chooseMethod(view.methods.selectedIndex + 1),
    f: () => view.stepFinding(1),
    F: () => view.stepFinding(-1),
    "+": () => view.graph.stepZoom(1),
    "=": () => view.graph.stepZoom(1),
    "-": () => view.graph.stepZoom(-1),
    0: () => view.graph.fit(),
    w() {
      const section = document.querySelector(".wide") ?? document.activeElement?.closest("section");
      if (section) view.toggleWidth(section);
    },
    "/": () => /** @type {HTMLInputElement} */ (byId("search")).select(),
    t: switchTheme,
    "?": showKeys,
  };
  document.querySelectorAll(".pane").forEach((pane, position) => {
    commands[position + 1] = () => view.focus(/** @type {HTMLElement} */ (pane));
  });
  document.addEventListener("keydown", (event) => {
    // On many keyboards a bracket takes AltGr, which Windows reports as Ctrl and Alt, or the Option key.
    const isModified = event.metaKey || (event.ctrlKey && !event.altKey) || (event.altKey && /^\w/.test(event.key));
    const keepers = event.key === "Enter" ? "input, select, dialog, button" : "input, select, dialog";
    const command = commands[event.key];
    if (!command || isModified || (event.target instanceof Element && event.target.closest(keepers))) return;
    event.preventDefault();
    command();
  });
}

function openPage() {
  followSystemTheme();
  prefersDark.addEventListener("change", followSystemTheme);
  fillHeader();
  const view = new View();
  connectSearch(view);
  connectButtons(view);
  connectKeys(view);
  view.choose(view.choice);
  view.listing.box.focus({ preventScroll: true });
}

openPage();
