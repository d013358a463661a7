import type { ModelCard } from "../../model/card.ts";
import type { Entry } from "../../model/entries.ts";
import type { HistoryItem } from "../../model/histories.ts";
import type { Model } from "../../model/model.ts";
import type { CandidatePool, CandidateRequest } from "../../search/candidate.ts";
import type { SignalInputs } from "./inputs.ts";
import type { Votes } from "./votes.ts";

/** Whom a list is for. */
export interface UserContext {
  /** A stored user's record, or `undefined` for an unknown id. Absent where the request brings events of its own. */
  record?: Promise<Entry | undefined>;
  /** Reads the history's items, the first time that it is called. */
  history(): Promise<HistoryItem[]>;
  /** Reads what the counted signals and the blend go by. The model must have them. */
  inputs(): Promise<SignalInputs>;
}

/** One way to score items for a person: a history in, scored candidates out. */
export interface Signal {
  /** Throws if the model lacks something that this kind of request needs. It is called before any read. */
  check?(card: ModelCard, request: { hasEvents: boolean; explain: boolean }): void;
  /** Whether this item of a history counts. By default all do. */
  uses?(item: Entry): boolean;
  /** Whether all that it knows of an item comes from the people who had it. */
  needsPeople?: boolean;
  /** Whether it goes by `inputs`, and not by `history`. */
  isCounted?: boolean;
  /** Whether it lists the person's own items, whatever `includeSeen` says. */
  listsSeen?: boolean;
  /** Gives `undefined` if the signal knows nothing of this person. */
  candidates(model: Model, user: UserContext, request: CandidateRequest): Promise<CandidatePool | undefined>;
}

/** A signal that takes part in the blend. */
export interface VotingSignal {
  votes(inputs: SignalInputs): Votes[] | Promise<Votes[]>;
  /** Its own list from the same inputs, or `undefined` if it knows nothing of this person. */
  alone(inputs: SignalInputs, request: CandidateRequest): Promise<CandidatePool | undefined>;
}

export function isZero(vector: Float32Array): boolean {
  return vector.every((value) => value === 0);
}
