// The page in a browser. Every test also fails on an error, a dialog, a refusal by the policy, or a second request.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { assemble, launch, pageUrl, run, sample } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
after(() => browser.close());
const tour = sample("Tour.jasm");
const markup = sample("Markup.jasm");
const tourUrl = pageUrl(tour);

/**
 * @param {string} name
 * @param {() => string} urlOf
 * @param {(page: Page) => Promise<void>} body
 */
function pageTest(name, urlOf, body) {
  test(name, async () => {
    const url = urlOf();
    const page = await browser.newPage({ viewport: { width: 1600, height: 1400 } });
    /** @type {string[]} */
    const incidents = [];
    page.on("pageerror", (error) => incidents.push(String(error.stack)));
    page.on("console", (message) => incidents.push(message.text()));
    page.on("dialog", (dialog) => incidents.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => request.url() !== url && incidents.push(request.url()));
    try {
      await page.goto(url);
      await body(page);
    } finally {
      await page.close();
      assert.deepEqual(incidents, []);
    }
  });
}

/** @type {(name: string, body: (page: Page) => Promise<void>) => void} */
const tourTest = (name, body) => pageTest(name, () => tourUrl, body);

/** @type {(page: Page, selector: string) => Promise<string[]>} */
const texts = async (page, selector) => {
  return (await page.locator(selector).allTextContents()).map((text) => text.replace(/\s+/g, " ").trim());
};

/** @type {(page: Page, selector: string) => Promise<string>} */
const text = async (page, selector) => (await texts(page, selector)).join("\n");

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

/** @type {(page: Page, pane: string, hasText: string) => Promise<void>} */
const clickRow = (page, pane, hasText) => {
  return page.locator(`#${pane} .row`, { hasText }).first().click({ position: { x: 5, y: 5 } });
};

/** @type {(page: Page, paneKey: string, wanted: string) => Promise<void>} */
const search = async (page, paneKey, wanted) => {
  await press(page, paneKey, "/");
  await page.keyboard.type(wanted);
  await press(page, "Enter", "Escape");
};

/** @param {Page} page */
async function assertCallIsChosen(page) {
  assert.match(await text(page, "#listing .chosen"), /^13: invokestatic .*parseInt[^\n]*$/);
  assert.match(await text(page, "#bytes .chosen"), /^\w{4} B8 00 \w\w 13: invokestatic [^\n]*$/);
  assert.match(await text(page, "#pool .chosen"), /^#\d+ Methodref java\/lang\/Integer.parseInt[^\n]*$/);
  assert.equal(await page.locator("#graph .current[data-block='10'] .mark.chosen").count(), 1);
}

tourTest("a line of the listing marks its bytes, its constant and its place in the graph", async (page) => {
  await clickRow(page, "listing", "parseInt");
  await assertCallIsChosen(page);
});

tourTest("a row of bytes marks the same", async (page) => {
  await search(page, "5", "13: invokestatic");
  await clickRow(page, "bytes", "12: aaload");
  await clickRow(page, "bytes", "13: invokestatic");
  await assertCallIsChosen(page);
});

tourTest("an instruction in the graph marks the same", async (page) => {
  await page.selectOption("#method", "0");
  await page.click("#graph [data-offset='13']");
  await assertCallIsChosen(page);
});

tourTest("a constant marks its bytes and its uses, also those through other constants", async (page) => {
  await clickRow(page, "pool", "Utf8  parseInt");
  assert.match(await text(page, "#bytes .chosen"), /01 #\d+ Utf8 parseInt\n.*length = 8\n.*70 61 72 73 65 49 6E 74/);
  assert.match(await text(page, "#listing .related"), /^13: invokestatic[^\n]*$/);
  assert.match(await text(page, "#pool .related"), /NameAndType parseInt/);
  assert.equal(await page.locator("#graph [data-block='10'] .mark.related").count(), 1);
  await page.click("#details button:text('score at 13')");
  await assertCallIsChosen(page);
});

tourTest("a label and an arrow lead to their instructions", async (page) => {
  await page.locator("#listing .row", { hasText: "if_icmpge" }).locator("[data-row]").click();
  assert.match(await text(page, "#details .subject"), /^\d+: lload_1$/);
  await page.click("#graph .edge.loop polygon");
  assert.equal(await text(page, "#details .subject"), "4: iload_3");
  assert.match(await text(page, "#details .links"), /^Reached from\d+: goto 4$/);
});

tourTest("the stack and the locals show at the chosen instruction", async (page) => {
  await clickRow(page, "listing", "aaload");
  assert.deepEqual(await texts(page, ".stack li"), ["int", "String[]"]);
  assert.deepEqual(await texts(page, ".stack-after li"), ["String"]);
  assert.deepEqual(await texts(page, ".locals li"), ["0 String[] words", "1 long sum", "3 int i"]);
  await clickRow(page, "listing", "pop;");
  assert.deepEqual(await texts(page, ".stack li"), ["NumberFormatException"]);
  assert.deepEqual(await texts(page, ".stack-after li"), []);
});

tourTest("the page opens at the first error, which stands below its instruction", async (page) => {
  assert.match(await text(page, "#verdict"), /rejected/);
  assert.match(await text(page, "#listing .chosen"), /4: ireturn;/);
  assert.match(await text(page, "#listing .chosen + .error"), /float|integer/);
  assert.match(await text(page, "#bytes .chosen + .error"), /float|integer/);
  assert.match(await text(page, "#details .finding"), /VerifyError, JVMS/);
  assert.equal(await page.locator("#graph .flagged").count(), 1);
  await press(page, "Home");
  await clickRow(page, "findings", "wrong at 4");
  assert.equal(await text(page, "#details .subject"), "4: ireturn");
});

tourTest("the keys move, follow and return", async (page) => {
  await press(page, "[", "3", "Home", "ArrowRight", "ArrowRight", "ArrowDown", "ArrowDown", "ArrowDown");
  await assertCallIsChosen(page);
  await press(page, "Enter");
  assert.match(await text(page, "#pool:focus .cursor"), /Methodref/);
  await press(page, "Enter");
  assert.match(await text(page, "#listing:focus .cursor"), /invokestatic/);
  await press(page, "Backspace", "Backspace", "ArrowUp");
  assert.equal(await text(page, "#details .subject"), "12: aaload");
  await press(page, "f");
  assert.equal(await text(page, "#details .subject"), "4: ireturn");
  await press(page, "]");
  assert.equal(await text(page, "#graph"), "This method has no code.");
});

tourTest("the keys step through the uses of a constant", async (page) => {
  await search(page, "6", "Long");
  assert.equal((await texts(page, "#listing .related")).length, 2);
  await press(page, "1", "n", "Space");
  assert.equal(await text(page, "#details .subject"), "0: ldc2_w 100");
});

tourTest("Tab reaches every pane, and the keys widen, zoom and explain", async (page) => {
  const reached = new Set();
  for (let step = 0; step < 30; step++) {
    await press(page, "Tab");
    reached.add(await page.evaluate(() => document.activeElement?.id));
  }
  for (const id of ["method", "search", "listing", "details", "graph", "findings", "bytes", "pool"]) {
    assert.ok(reached.has(id), id);
  }
  await page.focus("#graph");
  const width = async () => Number(await page.getAttribute("#graph svg", "width"));
  const before = await width();
  await press(page, "+", "w");
  assert.ok((await width()) > before);
  assert.equal(await page.isVisible("#listing"), false);
  await press(page, "1", "?");
  assert.deepEqual([await page.isVisible("#listing"), await page.isVisible("#keys")], [true, true]);
});

tourTest("the theme follows the system and the key", async (page) => {
  const colours = () => page.evaluate(() => {
    /** @param {string} selector */
    const style = (selector) => getComputedStyle(document.querySelector(selector) ?? document.body);
    return [style("section").backgroundColor, style(".box").fill, style("body").color, style(".op").fill];
  });
  /** @param {string} colour */
  const isLight = (colour) => Number(colour.match(/\d+/)?.[0]) > 128;
  assert.deepEqual((await colours()).map(isLight), [true, true, false, false]);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.waitForSelector("[data-theme=dark]");
  assert.deepEqual((await colours()).map(isLight), [false, false, true, true]);
  await press(page, "t");
  assert.deepEqual((await colours()).map(isLight), [true, true, false, false]);
});

/**
 * Chooses every entry of every list, and returns all the text that has been shown.
 * @param {Page} page
 */
function visitEverything(page) {
  return page.evaluate(() => {
    const shown = new Set();
    for (const list of document.querySelectorAll(".list")) {
      const count = Number(list.querySelector(".row")?.ariaSetSize ?? 0);
      for (let entry = 0; entry < count; entry++) {
        list.dispatchEvent(new KeyboardEvent("keydown", { key: entry === 0 ? "Home" : "ArrowDown" }));
        shown.add(list.querySelector(".cursor")?.textContent).add(document.getElementById("details")?.textContent);
      }
    }
    return [...shown, document.getElementById("graph")?.textContent].join("\n");
  });
}

const FOREIGN_ELEMENTS = "img, iframe, a, b, i, u, body style, [onload], [onclick], [onerror], parsererror";

pageTest("markup in a class stays text", () => pageUrl(markup), async (page) => {
  assert.equal(await page.title(), String.raw`</title><img src=x onerror=alert(1)>&amp'\"`);
  await press(page, "3", "Home");
  assert.match(await text(page, "#graph"), /\]\]><\/text><\/svg><svg onload=alert\(4\)>/);
  assert.match(await text(page, ".locals"), /<i>\]\]>&lt <u onclick='alert\(3\)'>\\u202E/);
  assert.match(await text(page, "#method"), /^<\/script><script>alert\(2\)<\/script>/);
  const shown = await visitEverything(page);
  assert.ok(shown.includes(String.raw`\u0000\u0001\u001B\r\n\u0085\uD800 \uDC00\u202E\u2066\u2028\uFFFF`));
  assert.doesNotMatch(shown.replaceAll("\n", ""), /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}]/u);
  assert.equal(await page.locator(FOREIGN_ELEMENTS).count(), 0);
  assert.equal(await page.locator("script").count(), 2);
});

const markupSvg = () => pathToFileURL(run(["cfg", "-m", "</script><script>alert(2)</script>"], markup, ".svg")).href;
pageTest("markup stays text in an SVG file", markupSvg, async (page) => {
  assert.match(await text(page, "text.method"), /^<\/title><img src=x/);
  assert.equal(await page.locator(`${FOREIGN_ELEMENTS}, script`).count(), 0);
});

test("the policy stops a script that the page does not have", async () => {
  const page = await browser.newPage();
  await page.goto(tourUrl);
  await assert.rejects(page.addScriptTag({ content: "document.title = 'ran'" }), /Content Security Policy/);
  assert.equal(await page.title(), "Tour");
});

/** @type {(at: number, value: number) => Uint8Array} */
const tourWith = (at, value) => Uint8Array.from(tour).fill(value, at, at + 1);
const firstTag = 10;
const code = tour.indexOf(Buffer.from([0x09, 0x40, 0x03, 0x3e]));

/** @type {[string, Uint8Array, RegExp][]} */
const damaged = [
  ["an empty file", new Uint8Array(), /unexpected end of data/],
  ["a class that is cut off in its code", tour.subarray(0, code + 9), /unexpected end of data/],
  ["a wrong magic number", tourWith(0, 0), /0x00FEBABE/],
  ["an unknown constant", tourWith(firstTag, 99), /tag 99/],
  ["an unknown opcode", tourWith(code + 2, 0xf0), /no instruction at 2/],
];
for (const [name, bytes, message] of damaged) {
  pageTest(`${name} is shown with its fault`, () => pageUrl(bytes), async (page) => {
    assert.match(await text(page, "#findings"), message);
    assert.match(await text(page, "#bytes .error"), message);
    assert.notEqual(await text(page, "#listing .error"), "");
    assert.match(await visitEverything(page), message);
  });
}

const cutInSecondMethod = () => pageUrl(tour.subarray(0, tour.lastIndexOf(Buffer.from([0x89, 0xac]))));
pageTest("a class that is cut off opens at its end, in the method that is cut", cutInSecondMethod, async (page) => {
  const assertEndIsChosen = async () => {
    assert.equal(await text(page, "#method :checked"), "wrong()I");
    assert.match(await text(page, "#graph"), /^The file ends within this method/);
  };
  await assertEndIsChosen();
  assert.match(await text(page, "#bytes .chosen + .row:last-child"), /the file ends within the methods$/);
  await press(page, "[");
  assert.equal(await page.locator("#graph svg").count(), 1);
  await press(page, "]");
  await assertEndIsChosen();
});

pageTest("a finding outside the methods shows no method's graph", () => pageUrl(tour.subarray(0, -1)), async (page) => {
  const shown = async () => [await text(page, "#graph"), await page.inputValue("#method")];
  assert.deepEqual(await shown(), ["No method is chosen.", ""]);
  await press(page, "]");
  assert.equal(await page.locator("#graph svg").count(), 1);
  await press(page, "f");
  assert.deepEqual(await shown(), ["No method is chosen.", ""]);
});

/** @param {number} count */
function switchMethod(count) {
  const keys = Array.from({ length: count }, (_, key) => key);
  const cases = keys.map((key) => `${key}: L${key};`).join(" ");
  const blocks = keys.map((key) => `L${key}: sipush 1000; ireturn;`).join(" ");
  return `static Method of${count}:"(I)I" { iload_0; lookupswitch { ${cases} default: L0 }; ${blocks} }`;
}
const tallMethod = `static Method tall:"()V" { ${"nop; ".repeat(60)} return; }`;
const shapes = () => pageUrl(assemble(`class A { ${switchMethod(7)} ${tallMethod} ${switchMethod(30)} }`));
pageTest("a graph opens whole if it can be read so", shapes, async (page) => {
  await page.setViewportSize({ width: 1440, height: 900 });
  await page.reload();
  const isWhole = () => {
    const pane = /** @type {HTMLElement} */ (document.getElementById("graph"));
    return pane.scrollWidth <= pane.clientWidth && pane.scrollHeight <= pane.clientHeight;
  };
  for (const expected of [true, true, false]) {
    assert.equal(await page.evaluate(isWhole), expected);
    const zoom = await page.$eval("#graph svg", (svg) => {
      return svg.getBoundingClientRect().width / /** @type {SVGSVGElement} */ (svg).viewBox.baseVal.width;
    });
    assert.ok(zoom > 0.59 && zoom < 1, String(zoom));
    await press(page, "]");
  }
  // This graph is loaded while its pane is hidden.
  await press(page, "1", "w", "[", "[", "w");
  await page.waitForFunction(isWhole);
});

const longCode = Array.from({ length: 3000 }, (_, number) => `iload_0; ifeq L${number}; L${number}:`).join(" ");
const longClass = () => pageUrl(assemble(`class Long { static Method f:"(I)V" stack 1 { ${longCode} return; } }`));
pageTest("a long method keeps its links, and says that its graph is left out", longClass, async (page) => {
  assert.match(await text(page, "#graph"), /^This method has no picture, since its graph is past the limit/);
  await search(page, "1", "return");
  assert.match(await text(page, "#bytes .chosen"), /B1 12000: return$/);
  assert.ok((await page.locator(".row").count()) < 400);
});
