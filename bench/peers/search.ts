// A warm query against faiss, over the same `taste` vectors.
import { join } from "node:path";
import { itemCounts, userCount } from "../../scripts/data/rating-matrix.ts";
import { matrixOf } from "../../scripts/fit/parts.ts";
import { packModel } from "../../scripts/pack/pack.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { loadRows, readWords } from "./arrays.ts";
import { type Comparison, interleave, type PeerRun } from "./contest.ts";
import type { Searching } from "./our-search.ts";
import { type Bench, node, python } from "./processes.ts";
import { prepare, WORKLOADS, type WorkloadName } from "./workloads.ts";

const QUERIES = 100;

interface Packed {
  factors: string;
  model: string;
  queries: Record<Searching["kind"], number[]>;
}

/** Evenly spaced among the rows that have ratings. */
function someRows(counts: Uint32Array): number[] {
  const filled = [...counts.keys()].filter((row) => counts[row] > 0);
  return Array.from({ length: QUERIES }, (_, index) => filled[Math.floor((index * filled.length) / QUERIES)]);
}

async function trainAndPack(bench: Bench, name: WorkloadName, rank: number): Promise<Packed> {
  const { source, lambda, unobservedWeight, iterations } = WORKLOADS[name];
  const { threads } = bench;
  const data = await prepare(source, bench.scratch);
  const [factors, model] = [join(data, `factors-${rank}`), join(data, `model-${rank}`)];
  await node("our-training", { data, rank, iterations, threads, lambda, unobservedWeight, out: factors });
  const rows = loadRows(join(data, "train"));
  const [users, items] = ["users", "items"].map((side) =>
    matrixOf(new Float32Array(...readWords(factors, side)), rank),
  );
  const [userIds, itemIds] = [users, items].map(({ rows }) => Array.from({ length: rows }, (_, row) => String(row)));
  // With no histories, no row is left out of a list for having few ratings, as none is by faiss.
  const contents = { userIds, itemIds, feedback: rows.feedback, taste: { users, items, settings: {} } };
  await packModel({ ...contents, source: "edge-als" }, model, { threads, reporter: silent });
  const lengths = new Uint32Array(userCount(rows)).map((_, user) => rows.offsets[user + 1] - rows.offsets[user]);
  return { factors, model, queries: { similar: someRows(itemCounts(rows)), recommend: someRows(lengths) } };
}

export async function againstFaiss(bench: Bench, name: WorkloadName, rank: number): Promise<Comparison[]> {
  const { factors, model, queries } = await trainAndPack(bench, name, rank);
  const comparisons: Comparison[] = [];
  for (const kind of ["similar", "recommend"] as const) {
    const problem = { factors, rank, kind, queries: queries[kind] };
    const ask = (): Promise<PeerRun & { lists: number[][] }> => node("our-search", { model, ...problem });
    const { seconds, lists } = await ask();
    const quality = await python<number>(bench, "judge.recall", { ...problem, lists });
    const peers = [undefined, quality].map(
      (recall) => (): Promise<PeerRun> => python(bench, "with_faiss.search", { ...problem, recall }),
    );
    const first = [{ seconds, quality }, await peers[0](), await peers[1]()];
    const [ours, flat, ivf] = await interleave([ask, ...peers], first, bench.rounds);
    const shared = { task: `${kind}, ${name}, rank ${rank}`, timed: "one query", measure: "recall@10", ours } as const;
    comparisons.push({ ...shared, peer: "faiss flat", theirs: flat }, { ...shared, peer: "faiss IVF", theirs: ivf });
  }
  return comparisons;
}
