// Prints how long the page of a class takes from the start of loading to its first complete picture.
// Usage: node opening-time.js FILE.class

import { readFileSync } from "node:fs";

import { launch, pageUrl } from "./support.js";

const RUNS = 7;

const bytes = readFileSync(process.argv[2]);
const url = pageUrl(bytes);
const browser = await launch();
/** @type {number[]} */
const times = [];
/** @type {number[]} */
const processorTimes = [];
for (let run = 0; run < RUNS; run++) {
  const page = await browser.newPage({ viewport: { width: 1600, height: 900 } });
  // The script has run by the time of the load event, and a frame has been painted once the next one starts.
  await page.addInitScript(() => {
    addEventListener("load", () => requestAnimationFrame(() => requestAnimationFrame(() => performance.mark("open"))));
  });
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  await page.goto(url);
  const mark = await page.waitForFunction(() => performance.getEntriesByName("open")[0]?.startTime);
  times.push(Math.round(await mark.jsonValue()));
  const { metrics } = await session.send("Performance.getMetrics");
  processorTimes.push(Math.round(1000 * (metrics.find(({ name }) => name === "ProcessTime")?.value ?? NaN)));
  await page.close();
}
await browser.close();
console.log(`${bytes.length} bytes: ${summary(times)}; the renderer's processor time: ${summary(processorTimes)}`);

/** @param {number[]} values */
function summary(values) {
  const sorted = values.toSorted((first, second) => first - second);
  return `median ${sorted[RUNS >> 1]} ms, from ${sorted[0]} to ${sorted[RUNS - 1]} ms`;
}
