// Other ids by which a user or an item is found: another spelling, or the SKU of one of a product's variants.
import { recordById } from "./buckets.ts";
import type { Side } from "./manifest.ts";
import type { StoredModel } from "./model.ts";

export interface AliasRecord {
  /** In its canonical form. */
  id: string;
  /** The stored id. There are several only where a model keeps two spellings of one id apart. */
  to: string[];
}

const LONGEST_EMAIL = 254;

export function isEmail(text: string): boolean {
  return text.length <= LONGEST_EMAIL && /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(text);
}

/** Whether some other text is the same id. It is far quicker to tell than the canonical form is to make. */
export function hasOtherSpellings(side: Side, id: string): boolean {
  return /[^ -~]/.test(id) || (side === "users" && isEmail(id));
}

/** What all spellings of an id have in common: composed accents (NFC), and for a user's e-mail address lower case. */
export function canonicalId(side: Side, id: string): string {
  if (!hasOtherSpellings(side, id)) return id;
  return (side === "users" && isEmail(id) ? id.toLowerCase() : id).normalize("NFC");
}

/** The id that the model stores for this one, whether or not it has such a user or item. */
export async function storedId({ layout, pages }: StoredModel, side: Side, id: string): Promise<string> {
  const buckets = layout.aliases?.[side];
  if (!buckets) return id;
  const canonical = canonicalId(side, id);
  const found = buckets.count > 0 ? await recordById(pages, buckets, canonical) : undefined;
  const stored = found?.record.json<AliasRecord>(0).to ?? [canonical];
  return stored.includes(id) ? id : stored[0];
}

export function storedIds(model: StoredModel, side: Side, ids: string[]): Promise<string[]> | string[] {
  return model.layout.aliases?.[side] ? Promise.all(ids.map((id) => storedId(model, side, id))) : ids;
}
