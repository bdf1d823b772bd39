import { ccode } from "./ccode";
import { jasm } from "./jasm";
import { jasmin } from "./jasmin";
import { jcod } from "./jcod";
import type { Language } from "./textmate";

export const LANGUAGES = [jasm, jcod, ccode, jasmin];

export function grammarFile(language: Language): string {
  return `syntaxes/${language.id}.tmLanguage.json`;
}
