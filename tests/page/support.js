// The browser, and pages made by the binary that CLASSFORGE names.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const BINARY = process.env.CLASSFORGE ?? fileURLToPath(new URL("../../target/debug/classforge", import.meta.url));

const scratch = mkdtempSync(join(tmpdir(), "classforge-page-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
let fileCount = 0;

/** Starts the browser that CHROMIUM names, or else the `chromium` on PATH. */
export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "there is no chromium on PATH; name a browser in CHROMIUM");
  const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--no-first-run", ...quiet] });
}

/**
 * Runs classforge on some input, and returns the path of the file that it writes.
 * @param {string[]} command
 * @param {Uint8Array | string} input
 * @param {string} extension
 */
export function run(command, input, extension) {
  const path = join(scratch, String(fileCount++));
  writeFileSync(path, input);
  const { stderr, error } = spawnSync(BINARY, [...command, path, "-o", path + extension], { encoding: "utf8" });
  assert.ok(existsSync(path + extension), error ?? stderr);
  return path + extension;
}

/** @param {string} source Text in jasm. */
export function assemble(source) {
  return readFileSync(run(["asm", "--format", "jasm"], source, ".class"));
}

/** @param {string} name A jasm file in this folder. */
export function sample(name) {
  return assemble(readFileSync(new URL(name, import.meta.url), "utf8"));
}

/** @param {Uint8Array} bytes */
export function pageUrl(bytes) {
  return pathToFileURL(run(["explain", "--html"], bytes, ".html")).href;
}
