// What an operator's name proposes. Each reading is source that uses `operators` from the dialects' entry.
import { plainOf } from "../../core/conventions/names.js";

/** What the operator is tried with. */
export type Operand = "value" | "bound" | "values" | "flag" | "identity" | "pattern" | "part";

export interface Proposal {
  operand: Operand;
  /** A negation has two, since servers differ on whether it keeps a row whose value is null. */
  readings: string[];
}

const within = (before: string, after: string): string => `op.likeWithin("${before}", "${after}")`;

const TABLE: [names: RegExp, operand: Operand, ...readings: string[]][] = [
  [/^(eq|equals?|equalto)$/, "value", "op.equals"],
  [/^(in|inarray|anyof)$/, "values", "op.isIn"],
  [/^(gt|greaterthan)$/, "bound", "op.greaterThan"],
  [/^(gte|ge|greaterthanorequal(to)?|greaterthanequal)$/, "bound", "op.atLeast"],
  [/^(lt|lessthan)$/, "bound", "op.lessThan"],
  [/^(lte|le|lessthanorequal(to)?|lessthanequal)$/, "bound", "op.atMost"],
  [/^(is)?null$/, "flag", "op.isNull"],
  [/^(nnull|(is)?notnull|exists|isset)$/, "flag", "op.negated(op.isNull)"],
  [/^is$/, "identity", "op.is"],
  [/^isnot$/, "identity", "op.isNot"],
  [/^like$/, "pattern", "op.like"],
  [/^ilike$/, "pattern", "op.insensitive(op.like)"],
  [/^(contains|includes)$/, "part", within("%", "%")],
  [/^(icontains|containsi)$/, "part", `op.insensitive(${within("%", "%")})`],
  [/^(startswith|beginswith)$/, "part", within("", "%")],
  [/^endswith$/, "part", within("%", "")],
];

/** `ne` and `nin` negate `eq` and `in`, as `notLike` does `like`. */
const NEGATED = /^(?:n(?=eq$|in$|i?like$)|not(?=.))(.*)|^(ne|not)$/;

function positiveOf(name: string): Proposal | undefined {
  const [, operand, ...readings] = TABLE.find(([names]) => names.test(name)) ?? [];
  return operand && { operand, readings };
}

export function proposalFor(operatorName: string): Proposal | undefined {
  const name = plainOf(operatorName);
  const [isNegated, rest = "eq"] = NEGATED.exec(name) ?? [];
  const negated = isNegated ? positiveOf(rest) : undefined;
  if (!negated || negated.operand === "flag") return positiveOf(name);
  const sql = `op.negated(${negated.readings[0]})`;
  return { operand: negated.operand, readings: [sql, `op.keepingNull(${sql})`] };
}
