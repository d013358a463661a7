// The blend of a model that had nothing held out to learn from.
import { LINEAR_WEIGHTS, WEIGHT_COUNT } from "../../../src/kernel/blend.ts";
import type { Blend } from "../../../src/model/manifest.ts";
import { type ChannelName, channelOf } from "../../../src/signals/shared/votes.ts";
import type { Activity } from "../../data/events/timelines.ts";

/** People come back to items if at least this share of their visits' items are ones that they had before. */
const LEAST_REPEATS = 0.01;

type ChannelWeights = Partial<Record<ChannelName, number>>;

/** Each multiplies its channel's value as a share of the highest. */
const WITH_ORDER: ChannelWeights = {
  "taste.whole": 0.6,
  "taste.recent": 0.6,
  "together.whole": 0.4,
  "together.fast": 0.6,
  "next.last": 0.6,
  "next.fast": 0.6,
  "next.slow": 0.6,
  "content.fast": 0.4,
  "repeat.visits": 1,
  "repeat.recency": 2,
  "trending.slow": 1,
  "trending.fast": 1,
  "popular.count": 0.3,
};
const WITHOUT_ORDER: ChannelWeights = {
  "taste.whole": 2.5,
  "together.whole": 1,
  "content.whole": 0.3,
  "popular.count": 0.5,
};
/** For a site with too few events to learn from. With less weight on trends, it loses to them alone once people come. */
const BY_CONTENT: ChannelWeights = {
  "taste.recent": 0.3,
  "together.fast": 0.6,
  "next.fast": 0.6,
  "content.whole": 1,
  "content.fast": 1.5,
  "content.last": 0.5,
  "repeat.visits": 1,
  "repeat.recency": 2,
  "trending.slow": 4,
  "trending.fast": 4,
};

/** What a blend of these events can go by. */
export function blendKindOf({ timelines }: Activity): Omit<Blend, "weights"> {
  const { offsets, items, times } = timelines;
  if (!times) return { ordered: false, repeats: false };
  const firstTimes = new Map<number, number>();
  let repeats = 0;
  for (let user = 0; user < offsets.length - 1 && repeats < LEAST_REPEATS * items.length; user++) {
    firstTimes.clear();
    for (let event = offsets[user]; event < offsets[user + 1]; event++) {
      const first = firstTimes.get(items[event]);
      if (first === undefined) firstTimes.set(items[event], times[event]);
      else if (first < times[event]) repeats++;
    }
  }
  return { ordered: true, repeats: repeats >= LEAST_REPEATS * items.length };
}

export function fixedBlend(activity: Activity): Blend {
  const kind = blendKindOf(activity);
  return { ...kind, weights: weightsOf(kind.ordered ? WITH_ORDER : WITHOUT_ORDER) };
}

export const contentBlend = (): Blend => ({ ordered: true, repeats: true, weights: weightsOf(BY_CONTENT) });

function weightsOf(channels: ChannelWeights): number[] {
  const weights = new Array<number>(WEIGHT_COUNT).fill(0);
  for (const [channel, weight] of Object.entries(channels)) {
    weights[LINEAR_WEIGHTS + channelOf(channel as ChannelName)] = weight;
  }
  return weights;
}
