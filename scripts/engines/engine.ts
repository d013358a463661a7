// What `train`, `evaluate` and `tune` ask of an engine: the kernel on this machine, or a Spark cluster.

import type { ItemFiles } from "../data/item-files.ts";
import type { Holdout } from "../data/split.ts";
import type { Diagnostics } from "../evaluate/diagnostics.ts";
import type { Evaluated, Scoring } from "../evaluate/protocol.ts";
import type { Settings } from "../fit/als/settings.ts";
import type { VectorSet } from "../fit/parts.ts";
import type { ModelContents } from "../pack/contents.ts";

export interface EngineTrainOptions {
  /** Whether to add the counted signals and the blend, which need `taste`. By default, unless a method is named. */
  blends?: boolean;
  /** Where `variational` is trained alone: the `taste` of all the rows, to take its prior from. */
  taste?: VectorSet;
  /** Whether to score the settings on held-out rows first, as `evaluate` does. */
  validate: boolean;
  holdout?: Holdout;
  scoring?: Scoring;
  /** A folder where the engine may keep checkpoints. */
  checkpoints?: string;
}

export interface TrialScore {
  iterations: number;
  score: number;
  seconds: number;
  /** What the engine chose for settings that were left open. */
  chosen?: Settings;
}

export interface Trained extends Omit<ModelContents, "catalogue" | "features" | "localFiles"> {
  diagnostics?: Diagnostics;
}

/** One method trained once, and scored after each of several numbers of iterations. */
export interface TrialGroup {
  settings: Settings;
  /** Ascending. */
  iterations: number[];
  metric: "rmse" | "ndcg" | "replay";
  /** A folder for this group alone, where the engine may keep checkpoints. */
  checkpoints: string;
}

/** Gives the catalogue and the features. The model must be packed with the same ones. */
export type ReadItemFiles = (itemIds: string[]) => Promise<ItemFiles>;

/** An engine is opened on one source of ratings, and reads it once. */
export interface Engine {
  /** The same for the same rows, and different for others. */
  fingerprint(): Promise<string>;
  /** Fits on every row. */
  train(settings: Settings, options: EngineTrainOptions): Promise<Trained>;
  /** One result for each fold, or just one. */
  evaluate(settings: Settings, holdout: Holdout, scoring: Scoring): Promise<Evaluated[]>;
  /** Sets the `test` rows aside, and scores on the `validation` part of the rest. Yields each score when it has it. */
  trials(
    group: TrialGroup,
    holdouts: { test: Holdout; validation: Holdout },
    scoring: Scoring,
  ): AsyncIterable<TrialScore>;
  /** Seconds spent reading so far. */
  readonly readSeconds: number;
  /** Frees threads and scratch files. A `Trained` from this engine must be packed first. */
  close(): Promise<void>;
}
