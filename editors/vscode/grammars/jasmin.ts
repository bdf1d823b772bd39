// A line of Jasmin holds one statement, and its first word says how to read the others.

import { ESCAPES, FLAGS, PRIMITIVES, VERIFICATION_TYPES } from "./common";
import { BRANCHES, SPECIFIED, SWITCHES, TRADITIONAL, WITH_CLASS, WITH_FIELD } from "./instructions";
import { type Language, type Rule, Scope, groups, include, oneOf, regex, sequence, token, words } from "./textmate";

/** A `;` starts a comment only where a word could start, so every rule takes a word to its end. */
const WORD_END = regex`(?![^\s:=])`;
const WORD_START = regex`(?<![^\s:="'])`;
const WORD = regex`${WORD_START}(?:'[^'\n]*'|[^\s:=;"][^\s:=]*+)`;
const NUMBER = regex`(?:\$?[-+]?\.?\d[^\s:=]*|[-+](?:Float|Double)(?:NaN|Infinity)${WORD_END})`;

/** The start of a line ends a statement too, after a string that was left open. */
const LINE_END = "$|^";

function keyword(choices: readonly string[]): string {
  return oneOf(choices) + WORD_END;
}

const DIRECTIVES = words(`
  .bytecode .source .class .interface .super .implements .enclosing .debug .inner .field .method .end .signature
  .deprecated .annotation .attribute .limit .throws .catch .line .var .stack
  .no_super .synthetic .signature_attr .enclosing_method_attr .inner_class_attr .inner_class_spec_attr .class_attribute
  .field_attribute .method_attribute .code_attribute .runtime_visible_annotation .runtime_invisible_annotation .param
  .annotation_attr .annotation_default .annot_elem .arr_elem .elem .bool_kind .byte_kind .char_kind .short_kind
  .int_kind .long_kind .float_kind .doub_kind .str_kind .cls_kind .enum_kind .ann_kind .arr_kind
`);

const MNEMONIC = keyword([...SPECIFIED, ...TRADITIONAL]);

const LITERALS: Rule[] = [
  token(Scope.lineComment, ";.*"),
  // A string may span lines. One that is left open ends before the next directive, not with the file.
  { name: Scope.string, begin: '"', end: regex`"|^(?=\s*${keyword(DIRECTIVES)})`, patterns: ESCAPES },
  token(Scope.number, NUMBER),
  token(Scope.punctuation, "[:=]"),
];

const FLAG = token(Scope.flag, keyword([...FLAGS, "fpstrict", "strictfp"]));
const CLASS = token(Scope.type, WORD);
const LABEL = token(Scope.label, WORD);
const DIRECTIVE = token(Scope.directive, keyword(DIRECTIVES));
const FIELD_TYPE = regex`\[*(?:[BCDFIJSZ]|L[^\s:=]*;)${WORD_END}`;
const DESCRIPTOR = token(Scope.descriptor, regex`${FIELD_TYPE}|\(\S*`);
const METHOD = sequence(
  regex`${WORD_START}([^\s:=(]*[/.])?([^\s:=(/.]++)(\(\S*)`,
  Scope.type,
  Scope.method,
  Scope.descriptor,
);

/** A name and a descriptor, taken together since a name may look like a descriptor or a flag. */
const TYPED_NAME = regex`(${WORD})\s+(${FIELD_TYPE})`;

function keywords(text: string): Rule {
  return token(Scope.keyword, keyword(words(text)));
}

/** A statement from its first word to the end of its line. */
function statement(scope: string, first: string, ...operands: Rule[]): Rule {
  const patterns = [include("literals"), ...operands, { match: WORD }];
  return { begin: `(${first})`, beginCaptures: groups(scope), end: LINE_END, patterns };
}

function directive(names: string, ...operands: Rule[]): Rule {
  return statement(Scope.directive, keyword(words(names)), ...operands);
}

function instruction(mnemonics: readonly string[], ...operands: Rule[]): Rule {
  return statement(Scope.instruction, keyword(mnemonics), ...operands);
}

const RANGE = sequence(regex`(from|to|using)\s+(?!${NUMBER})(${WORD})`, Scope.keyword, Scope.label);

const DIRECTIVE_LINES: Rule[] = [
  directive(".class .interface", FLAG, CLASS),
  directive(".super .implements .throws", CLASS),
  directive(".source", token(Scope.string, WORD)),
  directive(".enclosing", keywords("method"), METHOD, CLASS),
  directive(".inner", keywords("class interface inner outer"), FLAG, CLASS),
  directive(
    ".field",
    sequence(regex`${TYPED_NAME}(?!\s+${FIELD_TYPE})`, Scope.field, Scope.descriptor),
    FLAG,
    keywords("signature"),
    DESCRIPTOR,
    DIRECTIVE,
  ),
  directive(".method", FLAG, METHOD),
  directive(".limit", keywords("stack locals vars")),
  directive(".catch", RANGE, keywords("all from to using"), CLASS),
  directive(
    ".var",
    sequence(regex`(is)\s+${TYPED_NAME}`, Scope.keyword, Scope.variable, Scope.descriptor),
    RANGE,
    keywords("is signature from to"),
  ),
  directive(".stack", keywords("use locals")),
  directive(".annotation", keywords("visible invisible visibleparam invisibleparam default"), DESCRIPTOR, CLASS),
  directive(".end", token(Scope.directive, keyword(words("method field annotation stack"))), DIRECTIVE),
  statement(Scope.directive, keyword(DIRECTIVES), DIRECTIVE, FLAG, token(Scope.attribute, WORD)),
];

const FRAME_LINES: Rule[] = [
  statement(Scope.keyword, keyword(["offset"]), LABEL),
  statement(
    Scope.keyword,
    keyword(["locals", "stack"]),
    sequence(regex`(Object)\s+(${WORD})`, Scope.tag, Scope.type),
    token(Scope.tag, keyword(VERIFICATION_TYPES)),
    LABEL,
  ),
];

/** An element of an annotation, such as `level I = 3`. A default has no name. */
const ELEMENT: Rule = {
  begin: regex`(?:(?!\.)(${WORD})\s+|${WORD_START}(?=\S+\s*=|\S+\s+\S+;\s*=))(\[?[BCDFIJSZsce@])(?=(?:\s+${WORD})?\s*=)`,
  beginCaptures: groups(Scope.element, Scope.descriptor),
  end: LINE_END,
  patterns: [include("literals"), DIRECTIVE, DESCRIPTOR, token(Scope.constant, WORD)],
};

/** A switch ends with its default. While that is missing, it ends before the next statement. */
const SWITCH: Rule = {
  begin: `(${keyword(SWITCHES)})`,
  beginCaptures: groups(Scope.instruction),
  end: regex`(default)\s*(:)\s*(?:(${NUMBER})|(${WORD}))?|^(?=\s*(?:\.[a-z]|${MNEMONIC}))`,
  endCaptures: groups(Scope.keyword, Scope.punctuation, Scope.number, Scope.label),
  patterns: [include("literals"), LABEL],
};

const INSTRUCTION_LINES: Rule[] = [
  SWITCH,
  instruction(BRANCHES, LABEL),
  instruction([...WITH_CLASS, "ldc", "ldc_w"], CLASS),
  instruction(
    WITH_FIELD,
    sequence(regex`${WORD_START}([^\s:=]*[/.])([^\s:=;/.]++)${WORD_END}`, Scope.type, Scope.field),
    DESCRIPTOR,
  ),
  instruction(["newarray"], token(Scope.tag, keyword(PRIMITIVES))),
  token(Scope.instruction, keyword(["wide"])),
  statement(Scope.instruction, MNEMONIC, METHOD, DESCRIPTOR),
];

export const jasmin: Language = {
  id: "jasmin",
  name: "Jasmin",
  fileTypes: ["j", "jasmin"],
  patterns: [
    include("literals"),
    token(Scope.label, regex`${WORD}(?=\s*:)`),
    ELEMENT,
    ...DIRECTIVE_LINES,
    ...FRAME_LINES,
    ...INSTRUCTION_LINES,
    // The operands of an unknown word are no statements.
    { begin: WORD, end: LINE_END, patterns: [include("literals"), { match: WORD }] },
  ],
  repository: { literals: { patterns: LITERALS } },
};
