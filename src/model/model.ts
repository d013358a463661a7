import type { Kernel } from "../kernel/kernel.ts";
import type { ModelCard } from "./card.ts";
import type { Layout } from "./manifest.ts";
import type { Pages } from "./pages.ts";

/** What searching a model's tables needs. */
export interface StoredModel {
  layout: Layout;
  pages: Pages;
  kernel: Kernel;
  /** Whether to scan every page and rescore every row that could be on the page. Never set in a Worker. */
  exact: boolean;
}

/** Whom a model answers. */
export interface Audience {
  /** Whether they may know of private columns, of a shop's counts, and of what was learned from rare items. */
  isOwner: boolean;
  /** Anyone can be a visitor and view an item, so even their trained history gives no right to another's. */
  isVisitor?: boolean;
  /** The filter that every list of items must pass too. It may name private columns, whoever asks. */
  defaultFilter?: string;
}

/** One open version of a model. */
export interface Model extends StoredModel {
  card: ModelCard;
  audience: Audience;
}

export const itemCountOf = ({ counts }: ModelCard): number => counts.items + counts.unratedItems;
