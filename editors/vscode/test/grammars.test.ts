// Each fixture has its tokens in a file beside it. SNAPSHOTS=overwrite writes those files anew.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";

import { LANGUAGES, grammarFile } from "../grammars";
import { Scope, toJson } from "../grammars/textmate";
import { output } from "./product";
import { type Token, tokenize } from "./tokenize";

function describe(line: Token[]): string {
  const scoped = line.filter((token) => token.scope !== Scope.punctuation && (token.scope !== "" || isWord(token)));
  return scoped.map((token) => `${token.text} ‹${token.scope}›`).join("  ");
}

function isWord(token: Token): boolean {
  return /\w/.test(token.text);
}

for (const language of LANGUAGES) {
  const fixture = `test/fixtures/sample.${language.fileTypes[0] ?? ""}`;

  void test(`${grammarFile(language)} is what \`npm run grammars\` writes`, () => {
    assert.equal(readFileSync(grammarFile(language), "utf8"), toJson(language));
  });

  void test(`${fixture} assembles, and has the scopes of its snapshot`, async () => {
    output(["asm", resolve(fixture), "-o", "sample.jar"]);
    const { lines, isOpen } = await tokenize(language.id, readFileSync(fixture, "utf8"));
    const snapshot = lines.map(describe).join("\n");
    if (process.env.SNAPSHOTS === "overwrite") {
      writeFileSync(`${fixture}.scopes`, snapshot);
    }
    assert.equal(snapshot, readFileSync(`${fixture}.scopes`, "utf8"));
    assert.ok(!isOpen);
  });
}

for (const format of ["jasm", "jcod", "ccode"]) {
  void test(`every word of a disassembly in ${format} has a scope`, async () => {
    const classes = ["java.lang.Runtime$Version", "java.lang.Deprecated", "java.lang.Thread$State"];
    const { lines, isOpen } = await tokenize(format, output(["dis", "--format", format, ...classes]).toString());
    const unknown = lines.flat().filter((token) => isWord(token) && ["", Scope.invalid].includes(token.scope));
    assert.ok(lines.length > 500);
    assert.deepEqual(unknown, []);
    assert.ok(!isOpen);
  });
}

/** The language, what the case shows, a text, a token of it, and that token's scope. */
const CASES: [string, string, string, string, string][] = [
  ["jasm", "an open string ends with its line", 'ldc "open\nreturn;', "return", Scope.instruction],
  ["jasm", "an escaped backslash leaves the quote alone", 'ldc "a\\\\"; pop;', "pop", Scope.instruction],
  ["jasm", "an unknown escape is marked", 'ldc "\\q";', "\\q", Scope.invalid],
  ["jasm", "a comment may touch a name", "new a/B// pop", "// pop", Scope.lineComment],
  ["jasm", "a mnemonic within a word is none", "iaddx;", "iaddx", ""],
  ["jasm", "a missing semicolon harms no other line", "iload\ngoto\nreturn;", "return", Scope.instruction],
  ["jasm", "an open switch ends with its method", "tableswitch {\n}\nstatic Field a:I;", "static", Scope.flag],
  ["jasm", "a class may be named as a flag", "class value version 52:0 {", "value", Scope.type],
  ["jasm", "`interface class` has no class named so", "interface class A {", "class", Scope.tag],
  ["jasm", "a label may be named as a descriptor", "L1: I: nop;", "I", Scope.label],
  ["jcod", "an open string ends with its line", "'open\nUtf8", "Utf8", Scope.tag],
  ["jcod", "an open raw string ends with its line", "\\open\nUtf8", "Utf8", Scope.tag],
  ["jcod", "a header's brace may stand on the next line", "class A\n{", "class", Scope.keyword],
  ["ccode", "an open string ends with its line", 'UTF8 = "open\nint = 1', "int", Scope.tag],
  ["ccode", "the document's dialect has no `=`", "#1 = utf8 “a”", "utf8", Scope.tag],
  ["ccode", "a decimal comma is part of a number", "float 3,1415f", "3,1415f", Scope.number],
  ["jasmin", "an open string ends before a directive", 'ldc "open\nreturn\n.end method', ".end", Scope.directive],
  ["jasmin", "a switch without a default ends", "lookupswitch\n1 : A\nreturn", "return", Scope.instruction],
  ["jasmin", "a semicolon within a word is no comment", "checkcast [La;b", "[La;b", Scope.type],
  ["jasmin", "an unknown word has no statements after it", "iadx pop", "pop", ""],
  ["jasmin", "a default has a type and no name", "e LPolicy; = RUNTIME", "e", Scope.descriptor],
  ["jasmin", "an element may be named as a type", "e I = 1", "e", Scope.element],
  ["jasmin", "Soot has names for numbers", "ldc2_w -DoubleInfinity", "-DoubleInfinity", Scope.number],
  ["jasmin", "Soot has several directives on a line", '.elem .int_kind "a" 1', ".int_kind", Scope.directive],
];

for (const [language, title, text, wanted, scope] of CASES) {
  void test(`${language}: ${title}`, async () => {
    const tokens = (await tokenize(language, text)).lines.flat();
    const found = tokens.find((token) => token.text === wanted);
    assert.equal(found?.scope, scope, describe(tokens));
  });
}
