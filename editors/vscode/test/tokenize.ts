// Tokenises text with the engine that VS Code uses, and the grammars that the extension ships.

import { readFileSync } from "node:fs";

import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";

export interface Token {
  text: string;
  /** The innermost scope without the language's id, or "" for none. */
  scope: string;
}

export interface Tokenized {
  /** The tokens of each line, without blanks. */
  lines: Token[][];
  /** Whether a string, a comment or a block is still open at the end. */
  isOpen: boolean;
}

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: (scope) => {
    const file = `syntaxes/${scope.replace("source.", "")}.tmLanguage.json`;
    return Promise.resolve(parseRawGrammar(readFileSync(file, "utf8"), file));
  },
});

export async function tokenize(language: string, text: string): Promise<Tokenized> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  if (grammar === null) {
    throw new Error(`there is no grammar for ${language}`);
  }
  let state = INITIAL;
  const lines = text.split(/\r\n|\r|\n/).map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .map(({ startIndex, endIndex, scopes }) => ({
        text: line.slice(startIndex, endIndex).trim(),
        scope: scopes.slice(1).at(-1)?.slice(0, -`.${language}`.length) ?? "",
      }))
      .filter((token) => token.text !== "");
  });
  return { lines, isOpen: state.depth > 1 };
}
