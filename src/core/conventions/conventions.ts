// Every guess that the link and the generator make from a name. A name comes last, after the user's word, the
// schema and the cache: directive/authority.ts has that order. To add a spelling, add it to its line.
// The names that one kind of server is known to use are in its dialect and its family.

// Paging

/** The arguments that page a list whose rule has no `page`. The first that is given counts. */
export const LIMITS = ["limit", "take", "first", "last"];
export const OFFSETS = ["offset", "skip"];
export const AFTER = "after";
export const BEFORE = "before";
/** The limits that count from the start, and from the end. */
export const FIRST = "first";
export const LAST = "last";

/** Other paging arguments. Servers read them in different ways, so only a rule's `page` makes them sure. */
export const PAGE_SIZE = /^(per_?page|page_?size)$/i;
export const PAGE_NUMBER = /^(page|current_?page|page_?(number|index))$/i;
export const CURSOR = /^cursor$/i;
export const START = /^start$/i;
export const VAGUE_SIZE = /^(top|size)$/i;
/** A paging argument whose number is more likely a row's own than a count of rows. */
export const NAMES_A_ROW = /cursor|after|before|since|until|last|max|min|than|id$|token/i;

/** Cursors that name an offset: graphql-relay's "arrayconnection:3" and PostGraphile's ["natural",3], in base64. */
export const POSITIONAL_CURSOR = /^(YXJyYXljb25uZWN0aW9uO|WyJuYXR1cmFsIi)/;

// Filters

/** Arguments that hold the tests of a filter. */
export const FILTER = /^(where|filter)$/;
export const ORDER = /sort|order|direction/i;
/** Input fields under which a value says what a list does not hold. */
export const NEGATION =
  /^_?(not|NOT|none|isNot|except|exclude|ne|neq|nin|ni?like|distinctFrom|not[A-Z]\w*)$/;

// Wrappers

/** The objects in a wrapper that hold its totals and flags. */
export const INFO = /^(pageInfo|page_info|meta|metadata|paginatorInfo|pagination)$/;
/** An object whose count may be of one page's rows only. */
export const AGGREGATE = "aggregate";
export const ROWS = /^(items|data|nodes|rows)$/;
/** These may be the rows too, if they hold rows of the right type. */
export const LIKELY_ROWS = /^(docs|results)$/;
export const EDGES = /^edges$/;
export const TOTAL_COUNT = /^total_?([cC]ount|Docs|Items)$/;
/** It may be a sum of money. */
export const TOTAL = /^total$/;
/** It may be the length of the page. */
export const COUNT = /^(aggregate\.)?count$/;
export const PAGE_COUNT = /^(total_?[pP]ages|page_?[cC]ount|last_?[pP]age)$/;
export const HAS_NEXT = /^(hasNext(Page)?|hasMore(Pages)?)$/;
export const HAS_PREVIOUS = /^hasPrev(ious)?(Page)?$/;
export const START_CURSOR = /^startCursor$/;
export const END_CURSOR = /^endCursor$/;
/** The fields of an edge that follow from its row. */
export const EDGE_FIELDS = ["__typename", "id", "node", "cursor"];

// Counts

/** A number on a row that counts other rows. */
export const COUNTER =
  /(^|_)(count|total|sum)$|(Count|Total|Sum)$|^(count|total|num(ber)?|nb|sum)[A-Z_]/;
/** A path through an object whose numbers all count other rows. */
export const COUNTS = /\.(_?counts?|stats|statistics|totals)$/;
/** Another number that is worked out from rows. */
export const AVERAGE = /^(avg|average|mean)([A-Z_]|$)|(Avg|Average|_avg|_average)$/;
/** A flag on a row that is about other rows, if it goes on to name their type. */
export const HAS_ROWS = /^(has|in|is_?[iI]n)[A-Z_]/;
/** The words around the noun in `todosCount` and `_allTodosMeta`. */
export const COUNTER_WORDS =
  /^_?(all|count|total|numberOf|num|aggregate)_?|_?(count|meta|aggregate|total)$/gi;

// Fields

/** The words around the type in the name of its plain list, or of its lookup by a key. */
export const PLAIN_WORDS =
  /^(find|get|fetch|list|load|read|all|one|many|unique|single|connection|details?|paginated)$/;
export const BY_KEY = /(By[A-Z]|_by_)\w*$/;

// Types

export const EDGE_TYPE = /Edge$/;
export const ERROR_TYPE = /(Errors?|Exception)$/;
/** Types that report on a mutation, unless a list has them as its rows. */
export const PAYLOAD_TYPE = /(Payload|Response|Result|Output|Success)$/i;
/** Types that are no row even with an id of their own. */
export const NEVER_A_ROW = /(Payload|Edge)$/;
export const NUMBER_SCALAR = /^(Int|Float|BigInt|Long)$/;
export const JSON_SCALAR = /^(json|any$|object$|map$)/i;

// Ids

/** The fields that Apollo identifies a row by. */
export const DEFAULT_KEYS = ["id", "_id"];
/** The fields whose value a foreign key or a bare id may hold. */
export const KEYS = ["id", "_id", "rowId", "databaseId", "documentId"];
export const NODE_ID = "nodeId";
export const ID_SCALAR = /^(ID|UUID|GUID|ObjectID)$/i;
/** The ending of an argument that holds one id or several. */
export const ID_ENDING = /(^|_)(ids?|uuids?)$|(Ids?|IDs?|Uuids?)$/;
export const ID_NAME = /(^|[._])(id|uuid|guid)$|[a-z](Id|ID)$/;
/** The names of a row's id, in lower case and in the singular: those with its type's noun, and those without. */
export const idNamesOf = (noun: string): string[] => [
  `${noun}id`,
  `deleted${noun}id`,
  `deleted${noun}nodeid`,
];
export const BARE_ID_NAMES = ["id", "deletedid"];
/** A field that is about a deleted row, and its type if it says that. */
export const DELETED = /^deleted(?:([A-Z]\w*?)(?:Node)?Ids?$)?/;
export const CLIENT_MUTATION_ID = "clientMutationId";
/** The arguments whose own fields may name the mutation's row. */
export const INPUT = /^(input|where|filter|pk_columns|pkColumns)$/;

// The names of mutations and subscriptions

export const VERBS = {
  ADD: /^(created?|add(ed)?|insert(ed)?)$/,
  MOVE: /^(updated?|edit(ed)?)$/,
  REMOVE: /^(deleted?|removed?|destroy(ed)?)$/,
  UPSERT: /^upsert(ed)?$/,
};
/** A verb that may put an old row in a relation, as well as make a new one. */
export const JOINING_VERB = /add/i;
export const EVENT_PREFIX = /^on(?=[A-Z])/;
export const QUANTIFIER = /^_?((one|many)_|(One|Many)(?=[A-Z]))?/;
/** A mutation that renews a token, and changes no row. */
export const TOKEN_RENEWAL =
  /^(refresh|reauth\w*)$|(refresh|renew|extend)\w*(token|session|auth|jwt|login)|(token|session|auth|jwt)s?_?(refresh|renew)/i;
/** What may follow the noun, as in `addTodoToList`. */
export const AFTER_NOUN = /(?:(?:By|To|From|In)[A-Z]\w*|_by_\w+|_one)$/;

// Success

export const ERRORS = /^(user)?errors$/i;
/** Any other field that may hold an error. */
export const ERROR = /error/i;
export const OK = /^(ok|success)$/;
export const AFFECTED_ROWS = /^(affected_rows|affectedRows)$/;
/** Other numbers that may count the rows changed. */
export const ROW_COUNT = /affected|(deleted|removed|updated|modified)(_?(count|rows))?$/i;
export const STATUS = /^(status|status_?code|result|code|outcome)$/i;
/** An error that is about who asks, and not about what was asked for. */
export const SIGNED_OUT = /unauthenticated|expired|not (logged|signed) in/i;
