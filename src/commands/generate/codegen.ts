// The GraphQL Code Generator plugin: the command's module, less what the app's documents do not use.
import type { DocumentNode, GraphQLSchema } from "graphql";
import { describe } from "./describe.js";
import { narrowTo } from "./narrow.js";
import { languageOf, printModule } from "./printModule.js";

/** With no documents, the whole schema is kept. */
export function plugin(
  schema: GraphQLSchema,
  files: readonly { document?: DocumentNode }[],
  config: { dialect?: string } = {},
  info: { outputFile?: string } = {},
): string {
  const whole = describe(schema, config.dialect);
  const documents = files.flatMap(({ document }) => document ?? []);
  const description = narrowTo(whole, { documents });
  return printModule(description, languageOf(info.outputFile ?? ""));
}
