import type { Side } from "../../../src/model/manifest.ts";
import type { AlsWrObjective } from "../../../src/model/objective.ts";
import { type RatingMatrix, summarise } from "../../data/rating-matrix.ts";
import type { VectorSet } from "../parts.ts";
import type { Pool } from "./pool.ts";
import { Trainer, type TrainerSettings } from "./trainer.ts";

export interface AlsWrSettings extends TrainerSettings {
  lambda: number;
  nonnegative: boolean;
}

const STEPS = 3;

/** Spark's explicit objective: no mean and no biases. */
export class AlsWrTrainer extends Trainer {
  readonly #objective: AlsWrObjective;
  readonly #steps: number;

  constructor(pool: Pool, rows: RatingMatrix, { rank, seed, lambda, nonnegative, steps = STEPS }: AlsWrSettings) {
    super(pool, rows, rank, rank, (rating) => rating);
    this.#objective = { method: "als-wr", lambda, nonnegative };
    this.#steps = steps;
    // With no mean, one direction has to carry it. Positive vectors agree on that direction from the start, and at
    // this size both sides carry an equal share, which ALS would take many iterations to even out.
    const { mean, deviation } = summarise(rows);
    this.start(seed, Math.sqrt((Math.hypot(mean, deviation) || 1) / rank), true);
  }

  halfStep(ownName: Side, otherName: Side): void {
    const { lambda, nonnegative } = this.#objective;
    const [own, other] = [this[ownName], this[otherName]];
    const flag = nonnegative ? 1 : 0;
    this.pool.run("alsWrBlock", this.systems, own.blocks, own.pointer, other.pointer, lambda, this.#steps, flag);
  }

  /** Σ (x·y − r)² + λ·Σ n·‖x‖² over both sides. */
  loss(): number {
    return this.observedLoss(this.#objective.lambda, 0, false);
  }

  vectorSet(): Omit<VectorSet, "settings"> {
    return { users: this.copyOut(this.users), items: this.copyOut(this.items), objective: this.#objective };
  }
}
