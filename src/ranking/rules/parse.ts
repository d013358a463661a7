// A filter's syntax, by recursive descent:
//
//   filter    = all { OR all }
//   all       = term { AND term }
//   term      = NOT term | "(" filter ")" | name condition
//   condition = operator value | value TO value | [NOT] IN "[" value, … "]" | [NOT] EXISTS | IS [NOT] (NULL | EMPTY)
import { FilterError, shown, type Token, tokensOf } from "./tokens.ts";

export const FILTER_LIMITS = { characters: 4000, conditions: 100, depth: 20 } as const;

export type Expression<Leaf> =
  | { kind: "and" | "or"; terms: Expression<Leaf>[] }
  | { kind: "not"; term: Expression<Leaf> }
  | { kind: "leaf"; leaf: Leaf };

export type Operator = "in" | "not in" | "<" | "<=" | ">" | ">=" | "to" | "exists";

export interface Condition {
  name: Token;
  operator: Operator;
  values: Token[];
}

const OPERATORS = new Map<string, Operator>([
  ["=", "in"],
  ["==", "in"],
  ["!=", "not in"],
  ["<>", "not in"],
  ["<", "<"],
  ["<=", "<="],
  [">", ">"],
  [">=", ">="],
]);

/** Throws a `FilterError`. */
export function parseFilter(filter: string): Expression<Condition> {
  const { characters } = FILTER_LIMITS;
  if (filter.length > characters) {
    throw new FilterError(characters, `a filter may have at most ${characters} characters.`);
  }
  return new FilterParser(tokensOf(filter)).whole();
}

export function leavesOf<Leaf>(expression: Expression<Leaf>): Leaf[] {
  if (expression.kind === "leaf") return [expression.leaf];
  return expression.kind === "not" ? leavesOf(expression.term) : expression.terms.flatMap(leavesOf);
}

class FilterParser {
  readonly #tokens: Token[];
  #next = 0;
  #conditions = 0;

  constructor(tokens: Token[]) {
    this.#tokens = tokens;
  }

  whole(): Expression<Condition> {
    const expression = this.#any(0);
    if (this.#token.kind !== "end") throw this.#expected("AND, OR or the end");
    return expression;
  }

  get #token(): Token {
    return this.#tokens[this.#next];
  }

  #any(depth: number): Expression<Condition> {
    return this.#joined("or", () => this.#joined("and", () => this.#term(depth)));
  }

  #joined(kind: "and" | "or", term: () => Expression<Condition>): Expression<Condition> {
    const terms = [term()];
    while (this.#takes(kind)) terms.push(term());
    return terms.length > 1 ? { kind, terms } : terms[0];
  }

  #term(depth: number): Expression<Condition> {
    if (depth > FILTER_LIMITS.depth) {
      throw new FilterError(this.#token.at, `brackets and NOT may nest at most ${FILTER_LIMITS.depth} deep.`);
    }
    if (this.#takes("not")) return { kind: "not", term: this.#term(depth + 1) };
    if (!this.#takes("(")) return this.#condition();
    const inner = this.#any(depth + 1);
    if (!this.#takes(")")) throw this.#expected('AND, OR or ")"');
    return inner;
  }

  #condition(): Expression<Condition> {
    const name = this.#text("an attribute's name");
    if (++this.#conditions > FILTER_LIMITS.conditions) {
      throw new FilterError(
        name.at,
        `a filter may have at most ${FILTER_LIMITS.conditions} conditions. IN counts as one.`,
      );
    }
    const leaf = (operator: Operator, values: Token[] = []): Expression<Condition> => ({
      kind: "leaf",
      leaf: { name, operator, values },
    });
    const exists = (isSo: boolean): Expression<Condition> =>
      isSo ? leaf("exists") : { kind: "not", term: leaf("exists") };

    for (const [mark, operator] of OPERATORS) if (this.#takes(mark)) return leaf(operator, [this.#text("a value")]);
    if (this.#takes("is")) {
      const isNegated = this.#takes("not");
      if (this.#takes("null") || this.#takes("empty")) return exists(isNegated);
      throw this.#expected("NULL or EMPTY");
    }
    const isNegated = this.#takes("not");
    if (this.#takes("in")) return leaf(isNegated ? "not in" : "in", this.#list());
    if (this.#takes("exists")) return exists(!isNegated);
    if (isNegated) throw this.#expected("IN or EXISTS");
    if (!spells(this.#tokens[this.#next + 1], "to")) {
      const hint = this.#token.kind === "word" ? " A name with a space needs quotes." : "";
      throw this.#expected(`=, !=, <, <=, >, >=, IN or EXISTS after ${shown(name.text)}`, hint);
    }
    const low = this.#text("a value");
    this.#next++;
    return leaf("to", [low, this.#text("a value")]);
  }

  #list(): Token[] {
    if (!this.#takes("[")) throw this.#expected('"["');
    const values: Token[] = [];
    while (!this.#takes("]")) {
      values.push(this.#text('a value or "]"'));
      if (!this.#takes(",") && !spells(this.#token, "]")) throw this.#expected('"," or "]"');
    }
    return values;
  }

  /** A word, or quoted text. */
  #text(what: string): Token {
    if (this.#token.kind !== "word" && this.#token.kind !== "quoted") throw this.#expected(what);
    return this.#tokens[this.#next++];
  }

  #takes(text: string): boolean {
    const isNext = spells(this.#token, text);
    if (isNext) this.#next++;
    return isNext;
  }

  #expected(what: string, hint = ""): FilterError {
    const { kind, text, at } = this.#token;
    return new FilterError(at, `expected ${what}, but found ${kind === "end" ? "the end" : shown(text)}.${hint}`);
  }
}

/** Whether a token is this mark, or this keyword in any case. */
function spells(token: Token | undefined, text: string): boolean {
  return token !== undefined && token.kind !== "quoted" && token.text.toLowerCase() === text;
}
