// Words of the class file format, and the comments and strings that the languages take from Java.

import { type Rule, Scope, regex, token, words } from "./textmate";

/** The flags that jasm, ccode and Jasmin spell alike, case aside. */
export const FLAGS = words(`
  public private protected static final super synchronized volatile bridge transient varargs native interface abstract
  synthetic annotation enum
`);

export const MODULE_FLAGS = words(`
  open transitive mandated do_not_resolve_by_default warn_deprecated warn_deprecated_for_removal warn_incubating
`);

/** The kinds of constant that jasm, jcod and ccode all know. */
export const CONSTANT_KINDS = words(`
  Utf8 int Integer float Float long Long double Double class Class String Field Fieldref Method Methodref
  InterfaceMethod InterfaceMethodref NameAndType MethodHandle MethodType Dynamic InvokeDynamic Module Package
`);

export const PRIMITIVES = words("boolean byte char short int long float double");

export const REFERENCE_KINDS = words(`
  REF_getField REF_getStatic REF_putField REF_putStatic REF_invokeVirtual REF_invokeStatic REF_invokeSpecial
  REF_newInvokeSpecial REF_invokeInterface
`);

export const VERIFICATION_TYPES = words("Top Integer Float Long Double Null UninitializedThis Object Uninitialized");

/** The targets of type annotations, and the steps of their paths. */
export const TYPE_TARGETS = words(`
  CLASS_TYPE_PARAMETER METHOD_TYPE_PARAMETER CLASS_EXTENDS CLASS_TYPE_PARAMETER_BOUND METHOD_TYPE_PARAMETER_BOUND FIELD
  METHOD_RETURN METHOD_RECEIVER METHOD_FORMAL_PARAMETER THROWS LOCAL_VARIABLE RESOURCE_VARIABLE EXCEPTION_PARAMETER
  INSTANCEOF NEW CONSTRUCTOR_REFERENCE METHOD_REFERENCE CAST CONSTRUCTOR_INVOCATION_TYPE_ARGUMENT
  METHOD_INVOCATION_TYPE_ARGUMENT CONSTRUCTOR_REFERENCE_TYPE_ARGUMENT METHOD_REFERENCE_TYPE_ARGUMENT
  ARRAY INNER_TYPE WILDCARD TYPE_ARGUMENT
`);

export const JAVA_COMMENTS: Rule[] = [
  token(Scope.lineComment, "//.*"),
  { name: Scope.blockComment, begin: regex`/\*`, end: regex`\*/` },
];

export const ESCAPE = token(Scope.escape, regex`\\(?:[btnfrs"'\\]|[0-3][0-7]{2}|[0-7]{1,2}|u+\h{4}|x\h{2})`);

export const ESCAPES = [ESCAPE, token(Scope.invalid, regex`\\.`)];

/** A string that is left open ends with its line, as it does for the assemblers. */
export function lineString(quote: string): Rule {
  return { name: Scope.string, begin: quote, end: `${quote}|$`, patterns: ESCAPES };
}

export const PUNCTUATION = token(Scope.punctuation, "[;:,.=|]");
