// Checks a filter against a model's attributes, and turns each condition into intervals of stored values.
import { closestMatch } from "leven";
import { attributeKey, findAttribute, type StoredAttribute } from "../../model/attributes.ts";
import { type Cut, type Interval, intervalOf } from "./literals.ts";
import { type Condition, type Expression, parseFilter } from "./parse.ts";
import { FilterError, shown } from "./tokens.ts";

export interface AttributeTest {
  attribute: StoredAttribute;
  /** An item passes if one of its values is in one of them. Where they are missing, any value will do. */
  intervals?: Interval[];
}

export type CompiledFilter = Expression<AttributeTest>;

const LOWEST: Cut = { value: Number.NEGATIVE_INFINITY, isAfter: false };
const HIGHEST: Cut = { value: Number.POSITIVE_INFINITY, isAfter: true };
const LONGEST_COMPARED = 64;

/** Throws a `FilterError`. An attribute that is not among these is treated as if the model had none by that name. */
export function compileFilter(filter: string, attributes: StoredAttribute[]): CompiledFilter {
  const compile = (expression: Expression<Condition>): CompiledFilter => {
    if (expression.kind === "leaf") return compileCondition(expression.leaf, attributes);
    if (expression.kind === "not") return { kind: "not", term: compile(expression.term) };
    return { kind: expression.kind, terms: expression.terms.map(compile) };
  };
  return compile(parseFilter(filter));
}

/** A sentence that names the nearest of the attributes. */
export function noSuchAttribute(name: string, attributes: StoredAttribute[]): string {
  const keys = attributes.map((attribute) => attributeKey(attribute.name));
  const key = attributeKey(name).slice(0, LONGEST_COMPARED);
  const nearest = attributes[keys.indexOf(closestMatch(key, keys) as string)];
  return `there is no attribute ${shown(name)}. The nearest is ${shown(nearest.name)}.`;
}

function compileCondition({ name, operator, values }: Condition, attributes: StoredAttribute[]): CompiledFilter {
  const attribute = findAttribute(attributes, name.text);
  if (!attribute) throw new FilterError(name.at, noSuchAttribute(name.text, attributes));
  const within = (intervals?: Interval[]): CompiledFilter => ({ kind: "leaf", leaf: { attribute, intervals } });
  const given = (): Interval[] => values.map((value) => intervalOf(attribute, value));
  if (operator === "exists") return within();
  if (operator === "in") return within(given());
  // A comparison with a missing value is false.
  if (operator === "not in") return { kind: "and", terms: [within(), { kind: "not", term: within(given()) }] };

  if (attribute.type !== "number" && attribute.type !== "date") {
    const remedy = "Use =, !=, IN or EXISTS.";
    throw new FilterError(
      name.at,
      `${shown(attribute.name)} has the type ${attribute.type}, which has no order. ${remedy}`,
    );
  }
  const [[start, end], [, last] = [start, end]] = given();
  const intervals: Record<typeof operator, Interval> = {
    "<": [LOWEST, start],
    "<=": [LOWEST, end],
    ">": [end, HIGHEST],
    ">=": [start, HIGHEST],
    to: [start, last],
  };
  return within([intervals[operator]]);
}
