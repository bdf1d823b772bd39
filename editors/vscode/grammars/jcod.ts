import { CONSTANT_KINDS, JAVA_COMMENTS, PUNCTUATION, lineString } from "./common";
import { type Language, Scope, oneOf, regex, sequence, token, words } from "./textmate";

const HEADER = oneOf(words("class interface file module"));

const TAGS = [
  ...CONSTANT_KINDS,
  ...words("Asciz string package Interface byte Byte char Char short Short boolean Boolean"),
];

/** A unit's name runs to the next blank or brace, and may have `//` in it. */
const NAME = regex`(?!/[/*]|")(?:(?!/\*)[^\s{};])++`;

export const jcod: Language = {
  id: "jcod",
  name: "jcod",
  fileTypes: ["jcod"],
  patterns: [
    ...JAVA_COMMENTS,
    lineString('"'),
    lineString("'"),
    token(Scope.string, regex`\\[^\\\n]*\\?`),
    // `class` is also a tag. It is a header if a brace follows its name, or if that name is no number.
    sequence(regex`(${HEADER})\s+(${NAME}(?=\s*\{)|(?![-+#\d])${NAME})`, Scope.keyword, Scope.type),
    token(Scope.keyword, regex`${HEADER}(?=\s*")|(?:interface|file|module)\b`),
    token(Scope.keyword, regex`(?:Attr|Bytes|Component)\b`),
    token(Scope.flag, regex`(?<=\])[bsiz]\b`),
    token(Scope.tag, regex`${oneOf(TAGS)}\b`),
    token(Scope.constant, regex`${oneOf(words("B I F D L N IO O NO"))}\b`),
    token(Scope.index, regex`#\d\w*`),
    token(Scope.number, regex`0[xX]\w*|[-+]?\d(?:[eE][-+]|[\w.])*`),
    // Any other word is taken whole, so that no keyword is found inside it.
    { match: regex`\w+` },
    PUNCTUATION,
  ],
};
