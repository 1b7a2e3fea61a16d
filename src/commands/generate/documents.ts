// Reads the app's operations and fragments from its files.
import { isExecutableDefinitionNode, type DocumentNode } from "graphql";
import { findFiles, readPart } from "./files.js";
import { GenerateError } from "./GenerateError.js";
import { parsePart } from "./sdl.js";
import { graphqlIn, mayHoldGraphql } from "./templates.js";

export interface Documents {
  documents: (DocumentNode & { path: string })[];
  /** Where and why each of the others could not be read in full. */
  skipped: string[];
  /** The words of the text that was not read as a document. An operation may hide in it. */
  otherWords: Set<string>;
}

export async function loadDocuments(patterns: string[]): Promise<Documents> {
  const fix =
    'Give --documents the files that hold them, in quotes, as in "src/**/*.{js,jsx,ts,tsx,graphql}".';
  const paths = await findFiles(patterns);
  if (!paths.length) throw new GenerateError(`No file matches ${patterns.join(" or ")}.`, fix);
  const found: Documents = { documents: [], skipped: [], otherWords: new Set() };
  for (const path of paths.filter(mayHoldGraphql)) {
    const { parts, rest } = graphqlIn(await readPart(path, fix));
    for (const word of rest.match(/\w+/g) ?? []) found.otherWords.add(word);
    for (const part of parts) {
      if (part.unknown)
        found.skipped.push(`${path}: the value of \${${part.unknown}} is not known.`);
      const parsed = parsePart(part);
      if ("reason" in parsed) {
        if (!part.unknown) found.skipped.push(`${parsed.at}: ${parsed.reason}.`);
      } else
        found.documents.push({
          kind: "Document",
          definitions: parsed.filter(isExecutableDefinitionNode),
          path,
        } as Documents["documents"][number]);
    }
  }
  const hasOperation = found.documents.some(({ definitions }) =>
    definitions.some((each) => "operation" in each),
  );
  if (hasOperation || found.skipped.length) return found;
  throw new GenerateError(`No operation was found in ${patterns.join(" or ")}.`, fix);
}
