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

/** One open version of a model. */
export interface Model extends StoredModel {
  card: ModelCard;
}
