// The types of a generated schema module, and of the overrides that it makes checkable.
import type {
  Directive,
  DirectiveOptions,
  FromResult,
  OperationOptions,
  OperationType,
} from "./directive.js";
import type { Page, Rule, SortKey } from "./rule.js";
import type { Maybe } from "./values.js";

/** What a generated module says of a server's types. */
export interface SchemaTypes {
  rows: Record<string, object>;
  lists: Record<string, { of: string; args: object }>;
  /** The fields of Query. Modules from earlier releases do not list them. */
  queries?: string;
  mutations: string;
  subscriptions: string;
}

type FieldOf<Row> = keyof Row & string;

interface RuleOf<Of, Row, Args, RowType> extends Omit<
  Rule,
  "of" | "filter" | "sort" | "page" | "parent" | "dependsOn"
> {
  of: Of;
  filter?: (row: Row, args: Args) => Maybe;
  sort?:
    | readonly SortKey<FieldOf<Row> | `${FieldOf<Row>}.${string}`>[]
    | ((args: Args) => readonly SortKey[] | undefined);
  page?: ((args: Args) => Page | undefined) | "growing";
  parent?: FieldOf<Row>;
  dependsOn?: readonly RowType[] | "all";
}

type RuleFor<Types extends SchemaTypes, Of, Args> = Of extends keyof Types["rows"]
  ? RuleOf<Of, Types["rows"][Of], Args, keyof Types["rows"]>
  : never;

type Rules<Types extends SchemaTypes> = {
  [Key in keyof Types["lists"]]: RuleFor<
    Types,
    Types["lists"][Key]["of"],
    Types["lists"][Key]["args"]
  >;
};

/** The fields that `"never"` may name besides lists: those of Query, and of rows. */
type OtherFields<Types extends SchemaTypes> =
  | `Query.${Types["queries"] & string}`
  | {
      [Row in keyof Types["rows"] & string]: `${Row}.${FieldOf<Types["rows"][Row]>}`;
    }[keyof Types["rows"] & string];

/** The link's `lists`: by any key, or with a schema by those that it has. */
export type Lists<Types extends SchemaTypes> = string extends keyof Types["lists"]
  ? Record<string, Rule | false | "never">
  : { [Key in keyof Types["lists"]]?: Rules<Types>[Key] | false | "never" } & {
      [Key in Exclude<OtherFields<Types>, keyof Types["lists"]>]?: "never";
    };

/** A value for SET. An object may have only some of its fields. */
type Settable<Value> = Value extends readonly unknown[]
  ? readonly unknown[]
  : Value extends object
    ? object
    : Value;

interface SetOptions<Name, Row> extends Omit<
  DirectiveOptions,
  "operation" | "typename" | "fields"
> {
  operation: "SET" | { type: "SET" };
  typename: Name;
  fields?:
    | { [Key in keyof Row]?: Settable<Row[Key]> }
    | FromResult<{ [Key in keyof Row]?: Settable<Row[Key]> }>;
}

interface OtherOptions extends Omit<DirectiveOptions, "operation" | "fields"> {
  operation?:
    Exclude<OperationType, "SET"> | (OperationOptions & { type?: Exclude<OperationType, "SET"> });
}

type OptionsFor<Types extends SchemaTypes> =
  | OtherOptions
  | SetOptions<"Query", Record<Types["queries"] & string, unknown>>
  | { [Name in keyof Types["rows"]]: SetOptions<Name, Types["rows"][Name]> }[keyof Types["rows"]];

/** The link's `mutations` or `subscriptions`. */
export type Directives<Types extends SchemaTypes, Name extends string> = string extends Name
  ? Record<string, Directive>
  : { [Key in Name]?: Directive<OptionsFor<Types>> };

/** The default export of a generated module. */
export interface Schema<Types extends SchemaTypes = SchemaTypes> {
  /** The generated rules, for spreading into an override. */
  readonly lists: string extends keyof Types["lists"] ? Record<string, Rule> : Rules<Types>;
  readonly mutations: Record<string, Directive>;
  readonly subscriptions: Record<string, Directive>;
  /** For the link's own use. */
  readonly runtime: object;
  /** Never set. It carries the types to the link's options. */
  readonly types?: Types;
}
