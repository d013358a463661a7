// Writes the other ids by which users and items are found.
import { type AliasRecord, canonicalId, hasOtherSpellings } from "../../src/model/aliases.ts";
import type { Buckets, Side } from "../../src/model/manifest.ts";
import type { PackContext } from "./context.ts";
import type { PackInputs } from "./inputs.ts";
import { placeInBuckets, writeBuckets } from "./placement.ts";

/** A long history or `exclude` list may read every bucket, so they grow before they become more than a few. */
const FEW_BUCKETS = 8;
const USUAL_RECORDS = 1000;
const MOST_RECORDS = 16_000;

export function writeUserAliases(packing: PackContext, inputs: PackInputs): Promise<Buckets | undefined> {
  return writeSide(packing, "users", inputs.users.ids, []);
}

export function writeItemAliases(packing: PackContext, inputs: PackInputs): Promise<Buckets | undefined> {
  const variants = inputs.items.ids.flatMap((id, item) =>
    (inputs.catalogue[item]?.aliases ?? []).map((alias): AliasRecord => ({ id: alias, to: [id] })),
  );
  return writeSide(packing, "items", inputs.items.ids, variants);
}

async function writeSide(
  packing: PackContext,
  side: Side,
  ids: string[],
  variants: AliasRecord[],
): Promise<Buckets | undefined> {
  if (variants.length === 0 && !ids.some((id) => hasOtherSpellings(side, id))) return undefined;
  const targets = new Map<string, string[]>();
  for (const id of ids) {
    const canonical = canonicalId(side, id);
    if (canonical !== id) targets.set(canonical, [...(targets.get(canonical) ?? []), id]);
  }
  for (const { id, to } of variants) if (!targets.has(canonicalId(side, id))) targets.set(canonicalId(side, id), to);
  // An alias never hides an id that is stored.
  for (const id of ids) targets.get(id)?.unshift(id);

  const records = [...targets].map(([id, to]): AliasRecord => ({ id, to }));
  const count = Math.max(
    Math.min(Math.ceil(records.length / USUAL_RECORDS), FEW_BUCKETS),
    Math.ceil(records.length / MOST_RECORDS),
  );
  const placement = placeInBuckets([...targets.keys()], count);
  return writeBuckets(packing, placement, (index) => [JSON.stringify(records[index])]);
}
