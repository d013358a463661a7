// Merges the shards' events into trends. A shard says when it has more, and is read when someone next asks.
import { wideHashOf } from "../../model/buckets.ts";
import { callStore, WAIT_MS, within } from "./calls.ts";
import type { StoreDatabase } from "./database.ts";
import type { StoreBindings } from "./location.ts";
import { type CallAnswer, type CallRequest, EVERY_SHARD, placeAt } from "./protocol.ts";
import { type LiveTrends, noCounts, type TrendCounts, type TrendRules, trendsOf, withGains } from "./trend-counts.ts";

/** Two models answer side by side for a minute after a publish. Any other is counted again from the log. */
const KEPT_MODELS = 2;

interface Merged {
  /** The rules that it was counted by. */
  key: string;
  /** How far it has read each shard. */
  places: number[];
  counts: TrendCounts;
}

export class TrendMerger {
  readonly #database: StoreDatabase;
  readonly #env: StoreBindings;
  /** The last place that each shard has reported. */
  readonly #ends: number[];
  readonly #merged: (Merged | undefined)[];
  readonly #merging = new Map<Merged, Promise<void>>();
  #latestSlot = 0;

  constructor(database: StoreDatabase, env: StoreBindings) {
    this.#database = database;
    this.#env = env;
    this.#ends = database.note("ends") ?? EVERY_SHARD.map(() => 0);
    this.#merged = Array.from({ length: KEPT_MODELS }, (_, slot) => database.note<Merged>(`trends ${slot}`));
  }

  advance({ shard, last }: CallRequest<"advance">): null {
    this.#ends[shard] = last;
    this.#database.setNote("ends", this.#ends);
    return null;
  }

  /** A long backlog goes on being merged in the background, and the answer has what is counted so far. */
  async trends({ rules, known }: CallRequest<"trends">): Promise<LiveTrends | null> {
    const merged = this.#mergedBy(rules);
    const merging =
      this.#merging.get(merged) ?? this.#catchUp(merged, rules).finally(() => this.#merging.delete(merged));
    this.#merging.set(merged, merging);
    await within(WAIT_MS.list / 2, merging);
    const stamp = wideHashOf(String(merged.places)).toString(36);
    return stamp === known ? null : trendsOf(merged.counts, stamp);
  }

  #mergedBy(rules: TrendRules): Merged {
    const key = JSON.stringify(rules);
    const slot = this.#merged.findIndex((merged) => merged?.key === key);
    this.#latestSlot = slot >= 0 ? slot : (this.#latestSlot + 1) % KEPT_MODELS;
    // What arrived before the model's latest event cannot be later than it.
    const places = EVERY_SHARD.map(() => placeAt(rules.from));
    const merged = this.#merged[slot] ?? { key, places, counts: noCounts(rules) };
    this.#merged[this.#latestSlot] = merged;
    return merged;
  }

  async #catchUp(merged: Merged, rules: TrendRules): Promise<void> {
    const [ends, start] = [[...this.#ends], merged.places];
    const read = async (shard: number): Promise<CallAnswer<"gains"> | undefined> => {
      const after = merged.places[shard];
      if (after >= ends[shard]) return undefined;
      return callStore(this.#env, shard, "gains", { after, rules }, WAIT_MS.list).catch(() => undefined);
    };
    for (;;) {
      const pages = await Promise.all(EVERY_SHARD.map(read));
      // A shard that has no more is done. So is one that fails, until the next request.
      for (const shard of EVERY_SHARD) if (!pages[shard] || pages[shard].last === merged.places[shard]) ends[shard] = 0;
      if (!ends.some(Boolean)) break;
      const gains = pages.flatMap((page) => page?.gains ?? []);
      merged.counts = withGains(merged.counts, gains, rules);
      merged.places = merged.places.map((place, shard) => pages[shard]?.last ?? place);
    }
    const slot = this.#merged.indexOf(merged);
    if (slot >= 0 && merged.places !== start) this.#database.setNote(`trends ${slot}`, merged);
  }
}
