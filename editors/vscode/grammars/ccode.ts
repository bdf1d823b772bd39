import {
  CONSTANT_KINDS,
  ESCAPE,
  FLAGS,
  JAVA_COMMENTS,
  MODULE_FLAGS,
  PRIMITIVES,
  PUNCTUATION,
  REFERENCE_KINDS,
  TYPE_TARGETS,
  VERIFICATION_TYPES,
} from "./common";
import { SPECIFIED } from "./instructions";
import { type Language, type Rule, Scope, groups, include, oneOf, regex, sequence, token, words } from "./textmate";

const ALL_FLAGS = [...FLAGS, ...MODULE_FLAGS, ...words("strict strict_init static_phase module identity")];

/** VMTT has two of C's escapes too, and drops the backslash of one that it does not know. */
const ESCAPES = [ESCAPE, token(Scope.escape, regex`\\[av]`)];

const TEXT: Rule[] = [
  ...JAVA_COMMENTS,
  // For VMTT one slash is enough.
  token(Scope.lineComment, "/.*"),
  { name: Scope.string, begin: '"', end: '"|$', patterns: ESCAPES },
  { name: Scope.string, begin: "[“”]", end: '[”"]|$', patterns: ESCAPES },
];

/** In a block of bytes a number is hexadecimal even without its prefix. */
const BYTES: Rule = {
  begin: regex`(raw|bin|debug_extension|hash)\b(?=\s*(?:[{/]|$))`,
  beginCaptures: groups(Scope.keyword),
  end: regex`\}`,
  patterns: [include("text"), token(Scope.number, regex`\b(?:0?[xX])?\h+\b`)],
};

export const ccode: Language = {
  id: "ccode",
  name: "ccode",
  fileTypes: ["ccode", "ccodeh"],
  patterns: [
    include("text"),
    BYTES,
    token(Scope.index, regex`#\s*[-+]?\d+`),
    token(Scope.number, regex`0?[xX]\h+\b|[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?[lLfFdD]?`),
    token(Scope.constant, regex`[-+]?(?:NaN|Infinity)\b`),
    sequence(
      regex`(tag)\s*(=)\s*([BCDFIJSZsec]\b|[@\[]|${oneOf(VERIFICATION_TYPES)}\b)`,
      Scope.field,
      Scope.punctuation,
      Scope.constant,
    ),
    sequence(regex`(attribute\d*)\b(?:\s+([A-Z]\w*))?`, Scope.keyword, Scope.attribute),
    token(Scope.instruction, regex`${oneOf(SPECIFIED)}\b`),
    token(Scope.keyword, regex`(?:code|asm|default|padding)\b`),
    // The brace of a list or an entry may stand on the next line.
    token(Scope.keyword, regex`\b[A-Za-z_]\w*+(?=\s*\{)`),
    token(
      Scope.keyword,
      regex`\b(?!${oneOf(PRIMITIVES)}\b)(?:[a-z_]++|Annotation|TypeAnnotation|InnerClass)(?=\s*(?:/|$))`,
    ),
    token(Scope.flag, regex`(?:ACC_)?${oneOf(ALL_FLAGS.map((flag) => flag.toUpperCase()))}\b`),
    token(Scope.constant, regex`${oneOf([...REFERENCE_KINDS, ...TYPE_TARGETS])}\b`),
    token(Scope.tag, regex`\b(?i:${oneOf([...new Set([...CONSTANT_KINDS, ...PRIMITIVES, "UTF-8"])])})\b`),
    token(Scope.field, regex`[a-z]\w*`),
    // Any other word is taken whole, so that no keyword is found inside it.
    { match: regex`\w+` },
    PUNCTUATION,
  ],
  repository: { text: { patterns: TEXT } },
};
