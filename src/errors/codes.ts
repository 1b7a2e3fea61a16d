/** The kinds of mistake and failure. Each has an entry in docs/errors.md. */
export type CacheUpdateErrorCode =
  | "UNKNOWN_KEY"
  | "INVALID_VALUE"
  | "MISSING_KEY"
  | "CONFLICTING_KEYS"
  | "NO_RULE"
  | "NO_ROW"
  | "AMBIGUOUS_ROW"
  | "NO_OWNER"
  | "AMBIGUOUS_ID"
  | "NO_IDENTITY"
  | "CALLBACK_FAILED"
  | "REFETCH_FAILED"
  | "CREATE_FAILED"
  | "DUPLICATE_ID"
  | "UNSUPPORTED_CACHE"
  | "UNSUPPORTED_APOLLO"
  | "UNSUPPORTED_SCHEMA";
