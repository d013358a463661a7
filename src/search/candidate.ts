import { checkOfId } from "../model/buckets.ts";
import type { Entry } from "../model/entries.ts";
import type { HistoryItem } from "../model/histories.ts";
import type { ItemSet } from "../model/item-set.ts";
import type { RareTest } from "../model/privacy.ts";
import type { ExclusionSet } from "./exclusion-set.ts";

/** The deepest place that a list can reach. A search finds this many rows, however few are asked for. */
export const POOL_SIZE = 1100;

/** An item, or a user, on its way into a list. Searches make them, and every stage of ranking passes them on. */
export interface Candidate {
  key: number;
  /** With the key, it identifies the id without a read. */
  check: number;
  /** Its rows in the training data. */
  count: number;
  /** Ties go to the lower one. */
  order: number;
  /** An item's place from the most rated, where the source knows it. */
  position?: number;
  score: number;
  /** Its record, once that has been read. */
  entry?: Entry;
  /** The items of the history that add most to the score. */
  reasons?: { entry: Entry; contribution: number; signal?: string }[];
  /** Each signal's part of a blended score. */
  signals?: Record<string, number>;
  /** What the owner's rules added to the score. */
  rules?: RulePart[];
  /** Set where the score did not come from the source, as for a pin. There are then no reasons for it. */
  isUnscored?: boolean;
  /** The later source that it came from, where the list's own ran short. */
  by?: string;
}

export interface RulePart {
  rule: "boost" | "pin";
  filter?: string;
  weight?: number;
  contribution: number;
}

export function candidateOf(entry: Entry, score: number): Candidate {
  const { id, index, position, count = 0 } = entry.header;
  return { key: entry.key, check: checkOfId(id), count, order: position ?? index, position, score, entry };
}

export type DetailedCandidate = Candidate & { entry: Entry };

/** Numbered items and their scores, best first. */
export interface TopItems {
  items: number[];
  scores: number[];
}

export function bestFirst(a: Candidate, b: Candidate): number {
  return b.score - a.score || a.order - b.order;
}

/** The items that pass a filter on attributes. */
export interface Selection {
  items: ItemSet;
  /** What finding them cost a cold query. */
  reads: number;
  /** The same for the same items. Without it, nothing that follows from them is cached. */
  key?: string;
}

/** Which rows a list may hold. */
export interface Filter {
  /** Without it, each source has its own default. */
  minRatings?: number;
  /** Only a source can apply this, since a candidate does not know its categories. */
  category?: string[];
  /** A promise lets a source start its reads while the user's history is being read. */
  excluded: ExclusionSet | Promise<ExclusionSet>;
  selection?: Promise<Selection>;
  /** The only items that may be listed. They are scored from these records, and no table is searched. */
  among?: Entry[];
  /** Present where nothing that was learned from a rare item's people may lead to it, or from it. */
  isRare?: RareTest;
  /** Present where counts are hidden. Tells the sources whose scores must not be shown. */
  isScoredByPlace?(source: string): boolean;
}

export interface CandidateRequest extends Filter {
  /** How many candidates must pass the filter, where there are that many. */
  depth: number;
  /** Once it has this many, a filtered search reads no further pages to reach `depth`. */
  enough?: number;
  /** How many of the list's candidates came in earlier pools. */
  skipped?: number;
}

/** For each target, each of the items' part of its score. */
export interface Contributions {
  items: Entry[];
  parts: ArrayLike<number>[];
  /** For each target, the signal through which each of the items gives most. */
  through?: string[][];
  /** For each target, each signal's part of its score. */
  signals?: Record<string, number>[];
}

/** What one source found, and how the later stages finish its scores. */
export interface CandidatePool {
  /** Best first. */
  candidates: Candidate[];
  /** Set by a source that fills its own list, so that no other need follow it. */
  isComplete?: boolean;
  /** Present where the scores are estimates. Gives the same candidates with true ones, at a read each. */
  rescore?(candidates: Candidate[]): Promise<Candidate[]>;
  /** The score to show, where that is not the one that was ranked by. It must keep the order. */
  finalScore?(candidate: Candidate): number;
  contributions?(targets: Entry[], history: () => Promise<HistoryItem[]>): Promise<Contributions>;
}
