// The types of event that a file has, and the owner's weights for them.
import {
  type EventKind,
  type EventType,
  speaksAgainst,
  typeInModel,
  typeKey,
  typeNamed,
} from "../../../src/events/event-types.ts";
import type { Reporter } from "../../shared/progress.ts";
import { isMissing } from "../cells.ts";
import { detached } from "../formats/text.ts";
import type { ReadOptions } from "../reading.ts";
import { counted, listed } from "../wording.ts";
import { MOST_TYPES } from "./events.ts";

const MOST_REMEMBERED = 1000;

/** Numbers each type as it first appears. Names that differ only in case or punctuation are one type. */
export class TypeList {
  readonly types: EventType[] = [typeNamed("")];
  readonly #codes = new Map<string, number>();
  readonly #spellings = new Map<string, number>();
  readonly #kinds = new Map<string, EventKind>();
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  /** Whether the events that have no type are purchases. */
  get areSales(): boolean {
    return this.types[0].kind === "purchase";
  }

  set areSales(areSales: boolean) {
    this.types[0] = { ...this.types[0], kind: areSales ? "purchase" : "other" };
  }

  kindOf(cell: string): EventKind {
    if (cell === "") return "other";
    const known = this.#kinds.get(cell);
    if (known) return known;
    const { kind } = typeNamed(cell);
    if (this.#kinds.size < MOST_REMEMBERED) this.#kinds.set(detached(cell), kind);
    return kind;
  }

  codeOf(cell: string): number {
    return this.#spellings.get(cell) ?? this.#add(detached(cell));
  }

  #add(cell: string): number {
    const code = isMissing(cell) ? 0 : this.#codeOfKey(typeKey(cell) || cell, cell);
    if (this.#spellings.size < MOST_REMEMBERED) this.#spellings.set(cell, code);
    return code;
  }

  #codeOfKey(key: string, name: string): number {
    const known = this.#codes.get(key);
    if (known !== undefined) return known;
    if (this.types.length === MOST_TYPES) {
      throw new Error(
        `${this.#source} has more than the limit of ${MOST_TYPES - 1} types of event. Give --type-column another column, or none.`,
      );
    }
    this.#codes.set(key, this.types.length);
    return this.types.push(typeNamed(name)) - 1;
  }
}

/**
 * Gives each type its weight: from `--event-weights`, or else from an earlier model, or else the usual one.
 * `counts` has the number of events of each type.
 */
export function weighTypes(
  types: EventType[],
  counts: number[],
  { eventWeights: given = {}, keptWeights }: Pick<ReadOptions, "eventWeights" | "keptWeights">,
  reporter: Reporter,
): EventType[] {
  const counting = types.filter(({ weight }, type) => weight > 0 && counts[type] > 0);
  // With one type there is nothing to weigh it against, and its quantities stay as they are.
  const usual = (type: EventType): number => (counting.length === 1 ? Math.sign(type.weight) : type.weight);
  const unknown = Object.keys(given).filter(
    (name) => !types.slice(1).some((type) => [typeKey(type.name), type.kind].includes(typeKey(name))),
  );
  // When a model is trained again, the event store may have types that the file lacks.
  if (unknown.length > 0 && !keptWeights) {
    const names = types.slice(1).map(({ name }) => name);
    reporter.warn(
      `--event-weights names ${listed(unknown)}, but no event has such a type. ` +
        (names.length > 0 ? `The types are ${listed(names)}.` : "Name the column of types with --type-column."),
    );
  }
  const weightOf = (type: EventType): number =>
    keptWeights?.length ? typeInModel(type.name, keptWeights).weight : usual(type);
  return types.map((type) => (type.name === "" ? type : withGivenWeight({ ...type, weight: weightOf(type) }, given)));
}

export function withGivenWeight(type: EventType, given: Record<string, number> = {}): EventType {
  const weights = new Map(Object.entries(given).map(([name, weight]) => [typeKey(name), weight]));
  const weight = weights.get(typeKey(type.name)) ?? weights.get(type.kind) ?? type.weight;
  return { ...type, weight, kind: type.kind === "return" && weight > 0 ? "other" : type.kind };
}

export function describeWeights(types: EventType[], counts: number[]): string {
  function meaning(type: EventType): string {
    if (type.kind === "return") return "takes a sale back";
    if (speaksAgainst(type)) return "keeps its item out of that user's lists";
    return type.weight === 0 ? "left out" : `counts ${type.weight}`;
  }
  return types
    .flatMap((type, code) =>
      counts[code] > 0
        ? `${type.name ? listed([type.name]) : "no type"} ${meaning(type)} (${counted(counts[code], "event")})`
        : [],
    )
    .join(", ");
}
