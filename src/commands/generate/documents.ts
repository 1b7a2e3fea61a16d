// Reads the app's operations and fragments from its files.
import { isExecutableDefinitionNode, type DocumentNode } from "graphql";
import { findFiles, readPart } from "./files.js";
import { GenerateError } from "./GenerateError.js";
import { parsePart } from "./sdl.js";
import { graphqlIn, mayHoldGraphql } from "./templates.js";

export interface Documents {
  documents: (DocumentNode & { path: string })[];
  /** Where and why each of the others does not parse. */
  skipped: string[];
}

export async function loadDocuments(patterns: string[]): Promise<Documents> {
  const fix =
    'Give --documents the files that hold them, in quotes, as in "src/**/*.{js,jsx,ts,tsx,graphql}".';
  const paths = await findFiles(patterns);
  if (!paths.length) throw new GenerateError(`No file matches ${patterns.join(" or ")}.`, fix);
  const found: Documents = { documents: [], skipped: [] };
  for (const path of paths.filter(mayHoldGraphql)) {
    for (const part of graphqlIn(await readPart(path, fix))) {
      const parsed = parsePart(part);
      if ("reason" in parsed) found.skipped.push(`${parsed.at}: ${parsed.reason}.`);
      else
        found.documents.push({
          kind: "Document",
          definitions: parsed.filter(isExecutableDefinitionNode),
          path,
        } as Documents["documents"][number]);
    }
  }
  if (found.documents.some(({ definitions }) => definitions.some((each) => "operation" in each)))
    return found;
  const why = found.skipped[0] ? ` One does not parse: ${found.skipped[0]}` : "";
  throw new GenerateError(`No operation was found in ${patterns.join(" or ")}.${why}`, fix);
}
