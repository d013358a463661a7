// Whole iterations: `ials` against implicit and irspack, and `als-wr` against Spark and cmfrec.
import { join } from "node:path";
import { type Comparison, type Contender, type Measure, type PeerRun, raceToQuality } from "./contest.ts";
import type { Training } from "./our-training.ts";
import { type Bench, node, python } from "./processes.ts";
import { prepare, WORKLOADS, type WorkloadName } from "./workloads.ts";

const ALS_WR_LAMBDA = 0.1;

/** Each with the mode that it runs in. */
export const PEER_NAMES = {
  implicit: "implicit, CPU ALS",
  irspack: "irspack, CG",
  spark: "Spark, explicit",
  cmfrec: "cmfrec, explicit",
};

type Shared = Pick<Training, "data" | "rank" | "iterations" | "threads">;

interface Contest {
  peer: keyof typeof PEER_NAMES;
  measure: Measure;
  iterations?: number;
  ours: Pick<Training, "lambda" | "unobservedWeight">;
  theirs: object;
  /** A function of judge.py, and its arguments for each side. */
  judge: { name: string; ours: object; theirs: object };
  target: number;
}

async function compare(bench: Bench, name: WorkloadName, rank: number, contest: Contest): Promise<Comparison[]> {
  const { peer, measure, judge, target, iterations = WORKLOADS[name].iterations } = contest;
  const data = await prepare(WORKLOADS[name].source, bench.scratch);
  const shared: Shared = { data, rank, iterations, threads: bench.threads };
  const factors = join(bench.scratch, "factors");
  const judged =
    (side: "ours" | "theirs", train: (out?: string) => Promise<PeerRun>): Contender =>
    async (first) => {
      if (!first) return train();
      const run = await train(factors);
      return { ...run, quality: await python(bench, `judge.${judge.name}`, { data, factors, rank, ...judge[side] }) };
    };
  const result = await raceToQuality({
    measure,
    theirs: judged("theirs", (out) => python(bench, `with_${peer}.train`, { ...shared, ...contest.theirs, out })),
    ours: (iterations) =>
      judged("ours", (out) => node("our-training", { ...shared, ...contest.ours, iterations, out })),
    iterations: [...new Set([1, 1.2, 1.5, 2, 3].map((factor) => Math.ceil(factor * iterations)))],
    rounds: bench.rounds,
  });
  const timed = `${iterations} iterations${result.iterations > iterations ? ` (ours ${result.iterations})` : ""}`;
  const task = `${contest.ours.unobservedWeight === undefined ? "als-wr" : "ials"}, ${name}, rank ${rank}`;
  return [{ peer: PEER_NAMES[peer], task, timed, measure, ours: result.ours, theirs: result.theirs, target }];
}

function ials(peer: "implicit" | "irspack", name: WorkloadName, target: number): Contest {
  const { source, lambda, unobservedWeight } = WORKLOADS[name];
  const objective = { unobserved_weight: unobservedWeight, penalty: lambda };
  const losses = {
    implicit: {
      name: "implicit_loss",
      ours: { ...objective, scale: 1 + unobservedWeight },
      theirs: { ...objective, scale: 1 },
    },
    irspack: { name: "ials_loss", ours: objective, theirs: objective },
  };
  // Generated tastes give an NDCG too small for a margin of 0.005 to mean anything.
  const judge = typeof source === "string" ? { name: "ndcg", ours: {}, theirs: {} } : losses[peer];
  const measure = judge.name === "ndcg" ? "NDCG@10" : "loss";
  return { peer, measure, ours: { lambda, unobservedWeight }, theirs: objective, judge, target };
}

export function againstImplicit(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  return compare(bench, name, rank, ials("implicit", name, rank === 64 ? 3 : 2));
}

export function againstIrspack(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  return compare(bench, name, rank, ials("irspack", name, 2));
}

function alsWr(peer: Contest["peer"], target: number): Contest {
  const objective = { penalty: ALS_WR_LAMBDA };
  const judge = { name: "als_wr_loss", ours: objective, theirs: objective };
  return { peer, measure: "loss", ours: { lambda: ALS_WR_LAMBDA }, theirs: objective, judge, target };
}

export function againstCmfrec(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  return compare(bench, name, rank, alsWr("cmfrec", 1));
}

export function againstSpark(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  const iterations = name === "ml-1m" ? undefined : 2;
  return compare(bench, name, rank, { ...alsWr("spark", rank < 200 ? 20 : 50), iterations });
}
