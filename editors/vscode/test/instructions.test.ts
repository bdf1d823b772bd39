// Holds the grammars' lists of words against the product.

import assert from "node:assert/strict";
import { test } from "node:test";

import { JASM_ONLY, SPECIFIED, TRADITIONAL } from "../grammars/instructions";
import { Scope } from "../grammars/textmate";
import { output, run } from "./product";
import { tokenize } from "./tokenize";

const WIDE = 0xc4;
const ILOAD = 0x15;

/** Zeros are valid operands of every instruction, and this many complete the longest, a `tableswitch`. */
const OPERAND_BYTES = 19;

/** The mnemonics that the disassembler prints for a class with a method for each of the 256 bytes. */
function disassembledMnemonics(): string[] {
  const methods = Array.from({ length: 256 }, (_, opcode) => {
    const code = [opcode, opcode === WIDE ? ILOAD : 0, ...new Array<number>(OPERAND_BYTES).fill(0)];
    return `static Method m${String(opcode)}:"()V" { bytecode ${code.join(", ")}; }`;
  });
  const bytes = output(["asm", "--format", "jasm", "-", "-o", "-"], `class All { ${methods.join("\n")} }`);
  const listing = output(["dis", "--format", "ccode", "-"], bytes).toString();
  return listing.match(/(?<=^ +0: )(?!raw\b)[a-z]\w*/gm) ?? [];
}

function messages(format: string, source: string): string {
  return run(["asm", "--format", format, "-", "-o", "-"], source).stderr.toString();
}

void test("the specified mnemonics are those of the opcode table", () => {
  assert.deepEqual(SPECIFIED.toSorted(), disassembledMnemonics().toSorted());
});

const MNEMONICS = {
  jasm: [...SPECIFIED, ...TRADITIONAL, ...JASM_ONLY],
  ccode: SPECIFIED,
  jasmin: [...SPECIFIED, ...TRADITIONAL],
};

for (const [language, mnemonics] of Object.entries(MNEMONICS)) {
  void test(`${language} marks each of its mnemonics`, async () => {
    for (const mnemonic of mnemonics) {
      const { lines } = await tokenize(language, `  ${mnemonic} 1`);
      assert.deepEqual(lines[0]?.[0], { text: mnemonic, scope: Scope.instruction });
    }
  });
}

void test("the jasm assembler knows the other mnemonics", () => {
  const isUnknown = (word: string): boolean =>
    messages("jasm", `class A { Method m:"()V" { ${word}; } }`).includes("unknown instruction");
  assert.deepEqual([...TRADITIONAL, ...JASM_ONLY, "nonsense"].filter(isUnknown), ["nonsense"]);
});

void test("the Jasmin assembler knows the other mnemonics", () => {
  const isUnknown = (word: string): boolean =>
    messages("jasmin", `.class A\n.super B\n.method m()V\n${word}\n.end method`).includes("unknown instruction");
  assert.deepEqual([...TRADITIONAL, "nonsense"].filter(isUnknown), ["nonsense"]);
});
