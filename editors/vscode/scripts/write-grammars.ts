import { writeFileSync } from "node:fs";

import { LANGUAGES, grammarFile } from "../grammars";
import { toJson } from "../grammars/textmate";

for (const language of LANGUAGES) {
  writeFileSync(grammarFile(language), toJson(language));
}
