// Finds an item's image, link and price among the catalogue's columns, whatever those are called.
import { attributeKey } from "../model/attributes.ts";
import { publicDetailsOf } from "../model/detail-changes.ts";
import type { Entry } from "../model/entries.ts";
import { isWebImage, isWebLink } from "../model/links.ts";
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
  const details = await publicDetailsOf(model, item);
  const keys = details.map(([name]) => attributeKey(name));
  const cells = (patterns: RegExp[]): string[] =>
    patterns.flatMap((pattern) => details.filter((_, column) => pattern.test(keys[column]))).map(([, text]) => text);
  // A cell may list every picture, and one under `cover` may say "Hardback".
  const image = cells(NAMES.image)
    .find((text) => /[./]/.test(text))
    ?.replace(/\s*(\||,\s*https?:).*/s, "");
  return {
    image: address(image, isWebImage),
    link: address(cells(NAMES.link)[0], isWebLink),
    price: cells(NAMES.price)[0],
    currency: cells(NAMES.currency)[0],
  };
}

function address(text: string | undefined, isAllowed: (text: string) => boolean): string | undefined {
  return text && isAllowed(text) ? text.replace(/^www\./i, "https://$&") : undefined;
}
