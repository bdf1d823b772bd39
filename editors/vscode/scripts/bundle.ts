// Writes the extension as one file, and the licences of everything in it as another.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { buildSync } from "esbuild";

function licencesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  if (names.length === 0) {
    throw new Error(`${folder} has no licence file`);
  }
  return names.map((name) => readFileSync(join(folder, name), "utf8"));
}

const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  external: ["vscode"],
  platform: "node",
  target: "node20",
  metafile: true,
});

const packageFolder = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const packages = new Set(Object.keys(metafile.inputs).flatMap((file) => packageFolder.exec(file) ?? []));
const sections = [
  "classforge is under the Apache License 2.0 or the MIT license, at your choice.",
  ...licencesIn("../.."),
  ...[...packages].flatMap((folder) => [`The extension includes ${folder}:`, ...licencesIn(folder)]),
];
writeFileSync("LICENSE.txt", sections.join("\n\n"));
