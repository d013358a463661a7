// Checks a question's options against the limits, and against what the model has.
import { type ModelCard, VECTOR_NAMES, type VectorName } from "../model/card.ts";
import { QueryError } from "../model/errors.ts";
import type { PageOptions } from "./answers.ts";
import { DEFAULT_LIMIT, LIMITS } from "./limits.ts";

export function checkRange(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new QueryError("invalid", `${name} must be a whole number from ${least} to ${most}.`);
}

export function checkLength(name: "exclude" | "category" | "history" | "pairs", values: unknown[]): void {
  if (values.length <= LIMITS[name]) return;
  throw new QueryError("invalid", `${name} may have at most ${LIMITS[name]} entries, not ${values.length}.`);
}

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new QueryError("invalid", `${name} must be one of: ${choices.join(", ")}.`);
}

export function pageOf({ limit = DEFAULT_LIMIT, offset = 0 }: PageOptions): Required<PageOptions> {
  checkRange("limit", limit, 1, LIMITS.limit);
  checkRange("offset", offset, 0, LIMITS.offset);
  return { limit, offset };
}

type Capability = VectorName | "ratings" | "ratingValues" | "titles" | "categories" | "objective";

const CAPABILITIES: Record<Capability, { what: string; trained: string; imported: string }> = {
  taste: {
    what: "taste vectors",
    trained: "Train it with no --method, or with --method ials",
    imported: "Only a model imported with --implicit has them",
  },
  rating: {
    what: "rating vectors",
    trained: "Train it on a file that has ratings, with no --method",
    imported: "Only a model imported without --implicit has them",
  },
  content: {
    what: "content vectors",
    trained: "Train it with --features, or with --items naming a catalogue that has categories",
    imported: "Import it again with --features, or with --items naming a catalogue that has categories",
  },
  ratings: {
    what: "histories or counts of ratings",
    trained: "Train it again",
    imported: "Import it again with --ratings",
  },
  ratingValues: {
    what: "ratings to average",
    trained: "Train it on a file that has ratings",
    imported: "Import it again with --ratings naming a file that has ratings",
  },
  titles: {
    what: "titles",
    trained: "Train it with --items naming a catalogue",
    imported: "Import it again with --items naming a catalogue",
  },
  categories: {
    what: "categories",
    trained: "Train it with --items naming a catalogue that has them",
    imported: "Import it again with --items naming a catalogue that has them",
  },
  objective: {
    what: "record of the objective that it was trained under",
    trained: "Train it again",
    imported: "Import it again with --lambda set to Spark's regParam",
  },
};

/** Says what a question needs that the model lacks, and how to add it. */
export function missingCapability(card: ModelCard, part: Capability, question: string): QueryError {
  const { what, trained, imported } = CAPABILITIES[part];
  const remedy = card.source === "spark-import" ? imported : trained;
  return new QueryError("unsupported", `This model has no ${what}, which ${question} needs. ${remedy}.`);
}

export function requireRatings(card: ModelCard, question: string): void {
  if (card.counts.ratings === undefined) throw missingCapability(card, "ratings", question);
}

export function vectorsFor(card: ModelCard, by: VectorName = card.by[0]): VectorName {
  checkChoice("by", by, VECTOR_NAMES);
  if (!card.by.includes(by)) throw missingCapability(card, by, `by=${by}`);
  return by;
}
