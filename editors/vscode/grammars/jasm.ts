// No word of jasm is reserved, so the rules for places that hold a name come before those for keywords.

import {
  CONSTANT_KINDS,
  FLAGS,
  JAVA_COMMENTS,
  MODULE_FLAGS,
  PRIMITIVES,
  PUNCTUATION,
  REFERENCE_KINDS,
  TYPE_TARGETS,
  lineString,
} from "./common";
import {
  BRANCHES,
  JASM_ONLY,
  SPECIFIED,
  SWITCHES,
  TRADITIONAL,
  WIDE_FORMS,
  WITH_CLASS,
  WITH_LOCAL,
} from "./instructions";
import { type Language, type Rule, Scope, groups, include, oneOf, regex, sequence, token, words } from "./textmate";

const LETTER = regex`(?:[\w$<>()\[\]-]|/(?![/*])|\\u|[^\x00-\x7F\s])`;
const WORD = regex`(?!-?\d)${LETTER}++`;

/** A word at the start of a pattern. The engine tries each place in a line, and this rules out most of them at once. */
const FIRST_WORD = regex`(?<![\w$/-]|[^\x00-\x7F\s])${WORD}`;

function keyword(choices: readonly string[]): string {
  return `${oneOf(choices)}(?!${LETTER})`;
}

const MODIFIERS = [...FLAGS, ...MODULE_FLAGS, ...words("strict deprecated identity value")];

const TAGS = [...new Set([...CONSTANT_KINDS, ...PRIMITIVES, "Asciz", "Component"])];

const KEYWORDS = words(`
  file classfile package module version extends implements this_class super_class const throws default stack locals of
  requires exports opens uses provides to with try endtry catch at var endvar type endtype padding bits line
  stack_frame_type no empty attribute_order parameter_count magic constant_pool_count rest
`);

/** The keywords that `=` may follow. */
const FRAME_ITEMS = words(`
  frame_type entry_type offset offset_delta number_of_entries locals_map stack_map unset_fields
`);

/** The keywords that `:` follows. */
const TABLES = words(`
  LineTable LineNumberTable LocalVariables LocalVariableTable LocalVariableTypes LocalVariableTypeTable StackMap
  StackMapTable Arguments
`);

const ATTRIBUTES = words(`
  Attribute SourceFile Signature SourceDebugExtension EnclosingMethod NestHost NestMembers PermittedSubclasses
  LoadableDescriptors InnerClass InnerClasses Record BootstrapMethod BootstrapMethods ModulePackages ModuleMainClass
  ModuleTarget ModuleResolution ModuleHashes Synthetic Deprecated
`);

const CONSTANTS = [
  ...words(`
    true false NaN NaNf NaNd Inf Infinity Infinityf Infinityd -Inf -Infinity -Infinityf -Infinityd
    same same_ex same_frame_extended stack1 stack1_ex same_locals_1_stack_item same_locals_1_stack_item_extended
    append chop1 chop2 chop3 full early_larval bogus top null this
    EXCEPTION_PARAM CONSTRUCTOR_REFERENCE_RECEIVER METHOD_REFERENCE_RECEIVER
  `),
  ...TYPE_TARGETS,
];

const FILE_PARTS = words("start constants header interfaces fields methods attributes end");

/** AsmTools' manual has `if_icmpEQ` beside `if_icmpeq`. */
const BRANCH = regex`(?:${keyword(BRANCHES)}|if_[ia]cmp(?i:eq|ne|lt|ge|gt|le)(?!${LETTER}))`;

/** A class's name, where a tag may stand before it. */
const CLASS = `(?!${keyword(TAGS)})${WORD}`;

/** A name and a colon start a member's descriptor, and are no label, if one of these follows. */
const DESCRIPTOR_START = regex`["#(\[]|[BCDFIJSZ]\s*[;,]`;

const LITERALS: Rule[] = [
  ...JAVA_COMMENTS,
  lineString('"'),
  token(Scope.index, regex`#\d+`),
  token(Scope.number, regex`[-+]?(?:0[xX](?:[pP][-+]|[\w.])*|\.?\d(?:[eE][-+]|[\w.])*)`),
];

const REFERENCE_KIND = token(Scope.constant, keyword(REFERENCE_KINDS));

const DEFAULT = token(Scope.keyword, keyword(["default"]));

const LABELS = sequence(regex`(?:^|(?<=[;{}]))((?:\s*(?:${WORD}|\d+)\s*:(?!\s*(?:${DESCRIPTOR_START})))+)`, [
  token(Scope.attribute, keyword(TABLES)),
  DEFAULT,
  REFERENCE_KIND,
  token(Scope.label, WORD),
  include("literals"),
  PUNCTUATION,
]);

const SWITCH: Rule = {
  begin: regex`(${keyword(SWITCHES)})(?!\s*[:.;])`,
  beginCaptures: groups(Scope.instruction),
  end: regex`\}`,
  patterns: [
    include("literals"),
    {
      begin: `(${keyword(["padding"])})`,
      beginCaptures: groups(Scope.keyword),
      end: regex`\}`,
      patterns: [include("literals")],
    },
    DEFAULT,
    token(Scope.label, WORD),
    PUNCTUATION,
  ],
};

const MEMBERS: Rule[] = [
  REFERENCE_KIND,
  token(Scope.attribute, regex`${keyword(TABLES)}(?=\s*:)(?!:(?:${DESCRIPTOR_START}))`),
  token(Scope.method, regex`${FIRST_WORD}(?=\s*:\s*"?\()`),
  token(Scope.descriptor, regex`(?<=:)(?:\[*[BCDFIJSZ](?!${LETTER}|[:.])|\(${LETTER}*)`),
  token(Scope.type, regex`${FIRST_WORD}(?=\.)`),
  token(Scope.field, regex`(?<=\.)${WORD}|${FIRST_WORD}(?=\s*:)`),
];

const ANNOTATIONS: Rule[] = [
  sequence(regex`(@${keyword(["interface"])})\s*(${CLASS})?`, Scope.tag, Scope.type),
  sequence(regex`(@(?:T?[-+])?)\s*(${WORD})?`, Scope.tag, Scope.type),
];

const LABEL_LIST = [token(Scope.label, WORD), PUNCTUATION];

const CLASS_LIST = [token(Scope.type, WORD), PUNCTUATION];

const BEFORE_CLASSES = words(
  "extends implements throws this_class super_class package uses provides with exports opens",
);

const ATTRIBUTES_OF_CLASSES = words(
  "NestHost NestMembers PermittedSubclasses EnclosingMethod ModuleMainClass ModulePackages",
);

const DOTTED = regex`${WORD}(?:\.${LETTER}+)*`;

const CLASSES = regex`${CLASS}(?:\s*,\s*${CLASS})*`;

/** A keyword together with the name after it, which may be spelt as another keyword. */
const OPERANDS: Rule[] = [
  sequence(regex`(${BRANCH})\s*(${WORD})?`, Scope.instruction, Scope.label),
  sequence(regex`(${keyword([...WITH_LOCAL, ...WIDE_FORMS])})\s+(${WORD})`, Scope.instruction, Scope.variable),
  sequence(regex`(${keyword(WITH_CLASS)})\s+(${CLASS})`, Scope.instruction, Scope.type),
  sequence(
    regex`(${keyword(words("var endvar type endtype"))})\s+(?:(\d+)\s+)?(${WORD})`,
    Scope.keyword,
    Scope.number,
    Scope.variable,
  ),
  sequence(regex`(catch)\s+(${WORD})(?:\s+(?!at\s)(${CLASS}))?`, Scope.keyword, Scope.label, Scope.type),
  sequence(regex`(try|endtry)\s+(${WORD}(?:\s*,\s*${WORD})*)`, Scope.keyword, LABEL_LIST),
  sequence(regex`(at)\s+(${WORD})`, Scope.keyword, Scope.label),
  sequence(
    regex`(class|Class)\s+(?!${keyword(MODIFIERS)}\s+(?!version|extends|implements)\w)(${DOTTED})`,
    Scope.tag,
    Scope.type,
  ),
  sequence(regex`(interface)\s+(?!${keyword(MODIFIERS)})(${CLASS})`, Scope.flag, Scope.type),
  sequence(regex`(${oneOf(BEFORE_CLASSES)})\s+(?!${keyword(MODIFIERS)}\s+\w)(${CLASSES})`, Scope.keyword, CLASS_LIST),
  sequence(regex`(${oneOf(ATTRIBUTES_OF_CLASSES)})\s+(${CLASSES})`, Scope.attribute, CLASS_LIST),
  sequence(regex`(file|classfile|module|to)\s+(${DOTTED})`, Scope.keyword, Scope.type),
  sequence(regex`(rest)\s+(${keyword(FILE_PARTS)})`, Scope.keyword, Scope.constant),
  sequence(regex`(no|empty|parameter_count)\s+(${WORD})`, Scope.keyword, Scope.attribute),
  sequence(regex`(Attribute)\s+(${WORD})`, Scope.keyword, Scope.attribute),
  sequence(regex`(=)\s*(enum)\s+(${WORD})\s+(${WORD})`, Scope.punctuation, Scope.tag, Scope.type, Scope.field),
];

export const jasm: Language = {
  id: "jasm",
  name: "jasm",
  fileTypes: ["jasm"],
  patterns: [
    sequence(regex`^\s*(this_class|super_class)\s*(:)\s*(${CLASS})?`, Scope.keyword, Scope.punctuation, Scope.type),
    LABELS,
    include("literals"),
    sequence(regex`(#)\s*\{\s*(${WORD})?`, Scope.keyword, Scope.variable),
    SWITCH,
    ...ANNOTATIONS,
    token(Scope.type, regex`${FIRST_WORD}(?:\.${LETTER}++)+(?=\s*(?:[;,@{]|$))`),
    ...MEMBERS,
    token(Scope.keyword, keyword(FRAME_ITEMS)),
    token(Scope.element, regex`${FIRST_WORD}(?=\s*=)`),
    ...OPERANDS,
    token(Scope.keyword, regex`Start\s+Length\s+Slot\s+Name\s+(?:Descriptor|Signature)`),
    token(Scope.instruction, keyword([...SPECIFIED, ...TRADITIONAL, ...JASM_ONLY])),
    token(Scope.flag, keyword(MODIFIERS)),
    token(Scope.tag, keyword(TAGS)),
    token(Scope.keyword, keyword(KEYWORDS)),
    token(Scope.attribute, keyword(ATTRIBUTES)),
    token(Scope.constant, keyword(CONSTANTS)),
    token(Scope.type, regex`(?<![\w$-])(?=[\w$-]++/[^/*])${WORD}`),
    // Any other word is taken whole, so that no keyword is found inside it.
    { match: WORD },
    PUNCTUATION,
  ],
  repository: { literals: { patterns: LITERALS } },
};
