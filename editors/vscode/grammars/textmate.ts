// The shape of a TextMate grammar, and the scopes that the four languages share.

export interface Rule {
  name?: string;
  match?: string;
  captures?: Record<number, Rule>;
  begin?: string;
  beginCaptures?: Record<number, Rule>;
  end?: string;
  endCaptures?: Record<number, Rule>;
  patterns?: Rule[];
  include?: string;
}

/** A language's rules. Their scopes do not yet end with its id. */
export interface Language {
  id: string;
  name: string;
  fileTypes: string[];
  patterns: Rule[];
  repository?: Record<string, Rule>;
}

/** Each scope starts with one that themes commonly colour. */
export const Scope = {
  attribute: "support.type.attribute",
  blockComment: "comment.block",
  constant: "constant.language",
  descriptor: "storage.type.descriptor",
  directive: "keyword.control.directive",
  element: "entity.other.attribute-name",
  escape: "constant.character.escape",
  field: "variable.other.property",
  flag: "storage.modifier",
  index: "constant.other.index",
  instruction: "keyword.other.instruction",
  invalid: "invalid.illegal",
  keyword: "keyword.control",
  label: "entity.name.tag.label",
  lineComment: "comment.line",
  method: "entity.name.function",
  number: "constant.numeric",
  punctuation: "punctuation.separator",
  string: "string.quoted",
  tag: "storage.type",
  type: "entity.name.type",
  variable: "variable.other.local",
} as const;

export const regex = String.raw;

export function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** Any one of the words. The caller says what may follow it. */
export function oneOf(choices: readonly string[]): string {
  return `(?:${choices.map((word) => word.replace(/[.+]/g, "\\$&")).join("|")})`;
}

export function token(name: string, match: string): Rule {
  return { name, match };
}

/** Gives the groups of a pattern, in order, each a scope or rules of its own. */
export function groups(...parts: (string | Rule[])[]): Record<number, Rule> {
  const rules = parts.map((part): Rule => (typeof part === "string" ? { name: part } : { patterns: part }));
  return Object.fromEntries(rules.map((rule, position) => [position + 1, rule]));
}

export function sequence(match: string, ...parts: (string | Rule[])[]): Rule {
  return { match, captures: groups(...parts) };
}

export function include(name: string): Rule {
  return { include: `#${name}` };
}

/** The text of the language's file in syntaxes/. */
export function toJson({ id, name, fileTypes, patterns, repository }: Language): string {
  const addId = (key: string, value: unknown): unknown =>
    key === "name" && typeof value === "string" ? `${value}.${id}` : value;
  const rules = JSON.parse(JSON.stringify({ patterns, repository }, addId)) as object;
  const comment = `Written by \`npm run grammars\` from grammars/${id}.ts.`;
  return `${JSON.stringify({ comment, name, scopeName: `source.${id}`, fileTypes, ...rules }, null, 2)}\n`;
}
