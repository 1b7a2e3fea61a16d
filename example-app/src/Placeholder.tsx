import type { ReactNode } from "react";

interface Props {
  rows?: unknown[];
  error?: { message: string };
  /** What to say of an empty list. */
  children: ReactNode;
}

/** Stands in for a list that has failed, is loading, or is empty. */
export function Placeholder({ rows, error, children }: Props): ReactNode {
  if (rows?.length && !error) return null;
  return <p className="placeholder">{error?.message ?? (rows ? children : "Loading…")}</p>;
}
