// The lists of the counted signals that are the same for everyone: what goes with an item, and what is trending.
import type { LiveModel } from "../events/live.ts";
import { requireSignal } from "../model/capabilities.ts";
import type { Model } from "../model/model.ts";
import type { CandidateSource } from "../ranking/candidates.ts";
import { rankWithDetails } from "../ranking/pipeline.ts";
import type { SignalName } from "../signals/index.ts";
import type { FilterOptions, ItemResult, List } from "./answers.ts";
import { countedSource, fallbackSources } from "./item-sources.ts";
import { requireItem } from "./items.ts";
import { type CheckedList, checkList, exclusionsOf } from "./options.ts";
import { listOf } from "./results.ts";

export function itemsTogether(model: Model, id: string, options: FilterOptions): Promise<List<ItemResult>> {
  requireSignal(model.card, "together", "a list of what goes together");
  const list = checkList(model, "items", options);
  const item = requireItem(model, id);
  const sources = [countedSource(model, "together", list, Promise.all([item])), ...fallbackSources(model, list, item)];
  // The item is never its own neighbour, but a pin or a fallback could still bring it in.
  return listFrom(model, { ...list, exclude: [...list.exclude, id] }, sources);
}

export function trendingItems(model: LiveModel, options: FilterOptions): Promise<List<ItemResult>> {
  if (!model.live || !model.layout.signals) requireSignal(model.card, "trending", "a list of what is trending");
  const list = checkList(model, "items", options);
  return listFrom(model, list, [countedSource(model, "trending", list, Promise.resolve([]), true)]);
}

async function listFrom(
  model: Model,
  list: CheckedList,
  sources: CandidateSource<SignalName>[],
): Promise<List<ItemResult>> {
  return listOf(model, list, await rankWithDetails(model, { ...list, excluded: exclusionsOf(model, list), sources }));
}
