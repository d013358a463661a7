// Finds an item's image, link and price among the catalogue's columns, whatever those are called.
import { attributeKey } from "../model/attributes.ts";
import { detailsOf } from "../model/detail-changes.ts";
import type { Entry } from "../model/entries.ts";
import type { Model } from "../model/model.ts";
import type { ItemDisplay } from "./answers.ts";

const OF_THE_ITEM = "(product|item|article|book|movie|main|featured|primary)?";

/** The better name comes first. No pattern takes any word before "price", since that may be a cost. */
const NAMES: Record<keyof ItemDisplay, RegExp[]> = {
  image: [
    /^image(urlm)?$/,
    new RegExp(`^${OF_THE_ITEM}(image|img|photo|picture|cover|poster|thumbnail)s?(url|link|src|path)?s?[1lm]?$`),
  ],
  link: [/^link$/, new RegExp(`^${OF_THE_ITEM}(page|canonical)?(url|link|permalink|href)$`)],
  price: [/^price$/, /^(product|item|unit|current|selling|retail|regular|list)?(price|preis|prix|precio|prezzo)$/],
  currency: [/^(price)?currency(code)?$/],
};

/** It goes by the details, which every format has. A private column is never shown, even to the owner. */
export async function displayOf(model: Model, item: Entry): Promise<ItemDisplay> {
  const withheld = model.layout.attributes?.notes.private;
  const details = (await detailsOf(model, item)).filter(([name]) => !withheld?.includes(name));
  const keys = details.map(([name]) => attributeKey(name));
  const cells = (patterns: RegExp[]): string[] =>
    patterns.flatMap((pattern) => details.filter((_, column) => pattern.test(keys[column]))).map(([, text]) => text);
  // A cell may list every picture, and one under `cover` may say "Hardback".
  const image = cells(NAMES.image)
    .find((text) => /[./]/.test(text))
    ?.replace(/\s*(\||,\s*https?:).*/s, "");
  return {
    image: address(image, /^(https?:|data:image\/)/i),
    link: address(cells(NAMES.link)[0], /^https?:/i),
    price: cells(NAMES.price)[0],
    currency: cells(NAMES.currency)[0],
  };
}

/** A path, or an address with one of these `schemes`. */
function address(text: string | undefined, schemes: RegExp): string | undefined {
  if (!text || (/^[^/?#]*:/.test(text) && !schemes.test(text))) return undefined;
  return text.replace(/^www\./i, "https://$&");
}
