// Runs contenders in turn, round after round, and keeps each one's median.
import { median } from "../support/rounds.ts";

export interface PeerRun {
  seconds: number;
  peakBytes?: number;
  /** Measured in the first round alone, since the same seed gives the same result. */
  quality?: number;
  /** For a whole command of ours: the share of its time. */
  packing?: number;
  /** How it was set up, where that is decided as it runs. */
  note?: string;
}

export type Measure = "loss" | "NDCG@10" | "RMSE" | "recall@10" | "HR@10";

/** One line of the table. */
export interface Comparison {
  peer: string;
  task: string;
  /** What `seconds` is the time of. */
  timed: string;
  measure?: Measure;
  ours: PeerRun;
  theirs: PeerRun;
  /** How many times as fast we mean to be. */
  target?: number;
}

export type Contender = (judged: boolean) => Promise<PeerRun>;

/** Whether ours is as good: loss within 1%, NDCG within 0.005, and any other no worse. */
export function isAsGood(
  measure: Measure,
  { quality: ours = Number.NaN }: PeerRun,
  { quality: theirs = Number.NaN }: PeerRun,
): boolean {
  if (measure === "loss") return ours <= 1.01 * theirs;
  if (measure === "NDCG@10") return ours >= theirs - 0.005;
  return measure === "RMSE" ? ours <= theirs : ours >= theirs;
}

/** Runs the rounds after the first, whose runs are given. */
export async function interleave(contenders: Contender[], first: PeerRun[], rounds: number): Promise<PeerRun[]> {
  const runs = first.map((run) => [run]);
  for (let round = 1; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) runs[index].push(await contender(false));
  }
  return runs.map((all) => ({
    ...all[0],
    seconds: median(all.map((run) => run.seconds)),
    peakBytes: median(all.map((run) => run.peakBytes ?? 0)) || undefined,
    packing: median(all.map((run) => run.packing ?? 0)) || undefined,
  }));
}

interface Race {
  measure: Measure;
  theirs: Contender;
  ours(iterations: number): Contender;
  /** Ascending. We are timed at the first that reaches the peer's quality, or else at the last. */
  iterations: number[];
  rounds: number;
}

export async function raceToQuality(race: Race): Promise<{ ours: PeerRun; theirs: PeerRun; iterations: number }> {
  const peer = await race.theirs(true);
  for (const iterations of race.iterations) {
    const contender = race.ours(iterations);
    const first = await contender(true);
    if (!isAsGood(race.measure, first, peer) && iterations !== race.iterations.at(-1)) continue;
    const [theirs, ours] = await interleave([race.theirs, contender], [peer, first], race.rounds);
    return { ours, theirs, iterations };
  }
  throw new RangeError("A race needs some number of iterations.");
}
