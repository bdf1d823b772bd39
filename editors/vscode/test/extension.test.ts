// Loads the extension from its package, with a mock of VS Code and the real server.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { type TestContext, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { compileFunction } from "node:vm";

import { Editor, Uri, mockVscode } from "./mock-vscode";
import { PROGRAM, SCRATCH, output } from "./product";

interface Manifest {
  main: string;
  version: string;
  capabilities: { untrustedWorkspaces: { restrictedConfigurations: string[] } };
  contributes: {
    languages: { configuration: string }[];
    grammars: { path: string }[];
    commands: { command: string }[];
    configuration: { properties: Record<string, { default: unknown }> };
  };
}

interface Extension {
  activate(context: object): Promise<void>;
  deactivate(): Promise<void>;
}

const PATIENCE_MS = 30_000;

execFileSync("unzip", ["-q", "classforge.vsix", "-d", SCRATCH]);
const PACKAGE = join(SCRATCH, "extension");
const manifest = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8")) as Manifest;

/** An editor with an empty folder, and the manifest's defaults where `settings` is silent. */
function newEditor(settings: Record<string, unknown>): Editor {
  const declared = Object.entries(manifest.contributes.configuration.properties);
  const defaults = Object.fromEntries(declared.map(([key, value]) => [key.replace("classforge.", ""), value.default]));
  return new Editor(mkdtempSync(join(SCRATCH, "folder ")), { ...defaults, ...settings });
}

async function activate(context: TestContext, editor: Editor): Promise<Extension> {
  const main = join(PACKAGE, manifest.main);
  const vscode = mockVscode(editor);
  const load = (name: string): unknown => (name === "vscode" ? vscode : createRequire(main)(name));
  const module = { exports: {} as Extension };
  Reflect.apply(compileFunction(readFileSync(main, "utf8"), ["module", "require"]), undefined, [module, load]);
  context.after(() => module.exports.deactivate());
  await module.exports.activate({ subscriptions: [] });
  return module.exports;
}

/** Writes a script that runs the real program, and returns a function that gives the process ids of its servers. */
function writeWrapper(path: string): () => number[] {
  const log = `${path}.log`;
  writeFileSync(log, "");
  writeFileSync(path, `#!/bin/sh\n[ "$*" = lsp ] && echo $$ >>'${log}'\nexec '${PROGRAM}' "$@"\n`, { mode: 0o755 });
  return () => readFileSync(log, "utf8").split("\n").filter(Boolean).map(Number);
}

function isRunning(id: number): boolean {
  try {
    // The signal 0 only asks whether the process exists.
    return process.kill(id, 0);
  } catch {
    return false;
  }
}

async function until(what: string, isTrue: () => boolean): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!isTrue()) {
    assert.ok(Date.now() < deadline, `waited in vain for ${what}`);
    await setTimeout(20);
  }
}

function untilReported(editor: Editor, uri: Uri, text: string): Promise<void> {
  return until(`a message about ${text}`, () => editor.messagesOf(uri).some((message) => message.includes(text)));
}

function usePath(context: TestContext, folders: string[]): void {
  const before = process.env.PATH;
  process.env.PATH = folders.join(delimiter);
  context.after(() => (process.env.PATH = before));
}

void test("the package has the files that its manifest names, and the product's version", () => {
  const { languages, grammars } = manifest.contributes;
  for (const file of [...languages.map((language) => language.configuration), ...grammars.map(({ path }) => path)]) {
    assert.ok(existsSync(join(PACKAGE, file)), file);
  }
  assert.match(readFileSync(join(PACKAGE, "LICENSE.txt"), "utf8"), /includes node_modules\/vscode-languageclient/);
  assert.equal(output(["--version"]).toString().trim(), `classforge ${manifest.version}`);
});

void test("the program on PATH reports on each language, and on a text that has no file", async (context) => {
  const editor = newEditor({});
  writeWrapper(join(editor.folder, "classforge"));
  usePath(context, [editor.folder, process.env.PATH ?? ""]);
  await activate(context, editor);
  const sources: [Uri, string, string][] = [
    [Uri.file(join(editor.folder, "A.jasm")), "jasm", 'class A { Method m:"()V" { oops; } }'],
    [Uri.file(join(editor.folder, "B.jcod")), "jcod", "class B { oops; }"],
    [Uri.file(join(editor.folder, "C.ccode")), "ccode", "oops = 1"],
    [Uri.file(join(editor.folder, "D.j")), "jasmin", ".class D\n.super A\n.method m()V\noops\n.end method\n"],
    [Uri.parse("untitled:Untitled-1"), "jcod", "class E { oops; }"],
  ];
  for (const [uri, language, text] of sources) {
    await editor.open(uri, language, text);
    await untilReported(editor, uri, "oops");
  }
  assert.deepEqual(editor.errors, []);
});

void test("a setting reaches the server at its start and when it changes", async (context) => {
  const editor = newEditor({ release: 11 });
  editor.settings.path = join(editor.folder, "wrapper");
  const servers = writeWrapper(join(editor.folder, "wrapper"));
  const uri = Uri.file(join(editor.folder, "A.jasm"));
  await editor.open(uri, "jasm", "super class A version 61:0 { }");
  await activate(context, editor);
  await untilReported(editor, uri, "61");
  await editor.configure("release", 17);
  await until("the message to go", () => editor.messagesOf(uri).length === 0);
  assert.equal(servers().length, 1);
});

void test("the settings for previews, exports and frames each take away their finding", async (context) => {
  const editor = newEditor({ release: 21 });
  editor.settings.path = PROGRAM;
  await activate(context, editor);
  const cases: [string, unknown, string, string][] = [
    ["enablePreview", true, "super class A version 65:65535 { }", "`enablePreview`"],
    [
      "addExports",
      ["java.base/sun.nio.ch=ALL-UNNAMED"],
      "abstract class B implements sun/nio/ch/DirectBuffer version 52:0 { }",
      "`addExports`",
    ],
    ["frames", "compute", 'class C version 52:0 { static Method f:"()V" { L: goto L; } }', "`frames`"],
  ];
  for (const [setting, value, text, advice] of cases) {
    const uri = Uri.file(join(editor.folder, `${setting}.jasm`));
    await editor.open(uri, "jasm", text);
    await untilReported(editor, uri, advice);
    await editor.configure(setting, value);
    await until(`${setting} to take effect`, () => editor.messagesOf(uri).length === 0);
  }
  assert.deepEqual(editor.errors, []);
});

void test("the manifest declares the settings that the server's help lists", () => {
  const listed = /^Settings.*\n((?: {2}.*\n)+)/m.exec(output(["lsp", "--help"]).toString())?.[1] ?? "";
  const names = [...listed.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => `classforge.${name ?? ""}`);
  assert.deepEqual(Object.keys(manifest.contributes.configuration.properties), ["classforge.path", ...names]);
});

void test("a new path or the command replaces the server, and deactivation ends it", async (context) => {
  const editor = newEditor({ path: "./first" });
  const first = writeWrapper(join(editor.folder, "first"));
  const second = writeWrapper(join(editor.folder, "second"));
  const uri = Uri.file(join(editor.folder, "A.jcod"));
  await editor.open(uri, "jcod", "class A { oops; }");
  const extension = await activate(context, editor);
  await untilReported(editor, uri, "oops");
  await editor.configure("path", "./second");
  assert.deepEqual([first().length, second().length], [1, 1]);
  await untilReported(editor, uri, "oops");

  const restart = editor.commands.get(manifest.contributes.commands[0]?.command ?? "");
  await Promise.all([restart?.(), restart?.()]);
  assert.equal(second().length, 3);
  await until("one server to be left", () => [...first(), ...second()].filter(isRunning).length === 1);
  await extension.deactivate();
  await until("the last server to end", () => !second().some(isRunning));
  assert.deepEqual(editor.errors, []);
});

void test("a missing or old program gets a message, and a correction starts the server", async (context) => {
  const editor = newEditor({});
  usePath(context, []);
  await activate(context, editor);
  assert.match(editor.errors.join(), /"classforge" is not on PATH.*classforge\.path/);

  mkdirSync(join(editor.folder, "directory"));
  for (const path of ["./absent", "./directory"]) {
    await editor.configure("path", path);
    assert.match(editor.errors.at(-1) ?? "", /no program at ".*(absent|directory)"/);
  }

  writeFileSync(join(editor.folder, "old"), "#!/bin/sh\nexit 2\n", { mode: 0o755 });
  await editor.configure("path", "./old");
  assert.match(editor.errors.at(-1) ?? "", /old lsp" does not run\. Update classforge/);

  const servers = writeWrapper(join(editor.folder, "new"));
  await editor.configure("path", "./new");
  assert.equal(servers().length, 1);
  assert.equal(editor.errors.length, 4);
});

void test("a program in the workspace runs only once that is trusted", async (context) => {
  assert.ok(manifest.capabilities.untrustedWorkspaces.restrictedConfigurations.includes("classforge.path"));
  const editor = newEditor({ path: "./tool" });
  const servers = writeWrapper(join(editor.folder, "tool"));
  editor.isTrusted = false;
  await activate(context, editor);
  assert.match(editor.errors.join(), /not trusted/);
  assert.deepEqual(servers(), []);

  editor.isTrusted = true;
  await editor.trusted.fire(undefined);
  assert.equal(servers().length, 1);
});
