// Asks the ranking pipeline for a list before each held-out visit, and scores it against what the person then chose.
import type { Blend } from "../../src/model/manifest.ts";
import type { RankingScores, ReplayMetrics, ReplayScores } from "../../src/model/scores.ts";
import { blendedPool } from "../../src/ranking/blend/blend.ts";
import { rank } from "../../src/ranking/pipeline.ts";
import type { CandidatePool, CandidateRequest } from "../../src/search/candidate.ts";
import { ExclusionSet } from "../../src/search/exclusion-set.ts";
import { VOTING, type VotingName } from "../../src/signals/index.ts";
import { candidateAt } from "../../src/signals/shared/inputs.ts";
import type { Reporter } from "../shared/progress.ts";
import type { MemoryModel, Visitor } from "./blend/memory-model.ts";
import { forEachVisit, type HeldOutVisits, type Visit } from "./blend/visits.ts";
import { ListMetrics } from "./list-metrics.ts";

export type ListName = VotingName | "blend" | "popular";

const NOTHING = new ExclusionSet();

/** A model in memory, and how its lists are asked for. */
export interface Replayer {
  model: MemoryModel;
  blend: Blend;
  k: number;
  includeSeen: boolean;
  reporter: Reporter;
}

/** The positions that a request with this `by` gets. */
export async function listFor(
  { model, blend, k, includeSeen }: Omit<Replayer, "reporter">,
  visitor: Visitor,
  by: ListName,
): Promise<number[]> {
  const { columns, counted } = model;
  const bestsellers = (): CandidatePool => ({
    candidates: Array.from(
      { length: Math.min(k + (includeSeen ? 0 : visitor.seen.length), counted.wellRated) },
      (_, position) => candidateAt(columns, position, counted.counts[position]),
    ),
  });
  const own = (request: CandidateRequest): Promise<CandidatePool | undefined> | undefined => {
    if (by === "popular") return undefined;
    if (by === "blend")
      return blendedPool(
        visitor.inputs({ isOrdered: blend.ordered, includeSeen, limit: counted.eligible }),
        blend,
        request,
      );
    return VOTING[by].alone(
      visitor.inputs({ isOrdered: counted.neighbours.next !== undefined, includeSeen, limit: counted.wellRated }),
      request,
    );
  };
  const { results } = await rank<ListName>({
    sources: [
      { name: by, candidates: own },
      { name: "popular", candidates: bestsellers },
    ],
    excluded: includeSeen ? NOTHING : visitor.seenSet,
    offset: 0,
    limit: k,
  });
  return results.map(({ key }) => key);
}

/** Unless `includeSeen`, an item that the person already had is not looked for, and a visit of only those is not scored. */
export async function scoreVisits<Name extends ListName>(
  replayer: Replayer,
  { activity, visits }: HeldOutVisits,
  names: Name[],
  label: string,
): Promise<Record<Name, ListMetrics>> {
  const { model, k, includeSeen, reporter } = replayer;
  const { positions } = model.counted;
  const metrics = names.map(() => new ListMetrics(k, positions.length));
  async function listsOf(visit: Visit): Promise<[number[][], Set<number>]> {
    const visitor = model.visitor(activity, visit);
    const chosen = visit.items.map((item) => positions[item]);
    const relevant = new Set(includeSeen ? chosen : chosen.filter((position) => !visitor.seenSet.has(position, 0)));
    return [
      relevant.size > 0 ? await Promise.all(names.map((name) => listFor(replayer, visitor, name))) : [],
      relevant,
    ];
  }
  const task = reporter.task(label, visits.length);
  await forEachVisit(
    visits,
    listsOf,
    ([lists, relevant]) => {
      for (const [index, list] of lists.entries()) metrics[index].add(list, relevant);
    },
    task,
  );
  task.finish();
  return Object.fromEntries(names.map((name, index) => [name, metrics[index]])) as Record<Name, ListMetrics>;
}

/** The blend, each signal and the simple rules. Gives nothing if no visit can be scored. */
export async function replay(
  replayer: Replayer,
  heldOut: HeldOutVisits,
  by: "blend" | "taste",
): Promise<ReplayScores | undefined> {
  const { model, k, includeSeen } = replayer;
  const { neighbours, hasTrends } = model.counted;
  const has = {
    next: neighbours.next,
    content: neighbours.content,
    trending: hasTrends,
    repeat: includeSeen,
    taste: true,
    together: true,
  };
  const names: ListName[] = ["blend", ...(Object.keys(VOTING) as VotingName[]).filter((name) => has[name])];
  const label = includeSeen ? "Replaying held-out visits, with repeats" : "Replaying held-out visits";
  const metrics = await scoreVisits(replayer, heldOut, [...names, "popular"], label);
  if (metrics.blend.lists === 0) return undefined;
  const signals: Record<string, ReplayMetrics> = Object.fromEntries(
    names.map((name) => [name, metrics[name].replayed()]),
  );
  const popular = metrics.popular.replayed();
  const baselines = {
    popular,
    trending: signals.trending ?? popular,
    repeat: signals.repeat ?? { ndcg: 0, recall: 0, hitRate: 0, mrr: 0 },
  };
  return {
    heldOut: heldOut.heldOut,
    k,
    visits: metrics.blend.lists,
    includeSeen,
    by,
    ...signals[by],
    baselines,
    signals,
  };
}

/** One blended list for each user, against all their test rows. */
export async function scoreBlendedLists(replayer: Replayer, heldOut: HeldOutVisits): Promise<RankingScores> {
  const { blend, popular } = await scoreVisits(replayer, heldOut, ["blend", "popular"], "Scoring the blended lists");
  const size = replayer.model.counted.counts.findLastIndex((count) => count > 0) + 1;
  return {
    k: replayer.k,
    ...blend.scores(size),
    users: blend.lists,
    by: "blend",
    baselines: { popular: popular.scores(size) },
  };
}
