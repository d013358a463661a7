// The signals that a personal list can go by, and the tabs that choose among them.
import type { ShownCard } from "../../model/shown-card.ts";
import type { SignalChoice } from "../../signals/index.ts";
import { tabs } from "./controls.ts";
import type { Child } from "./dom.ts";
import { field } from "./route.ts";

const SIGNALS: Record<SignalChoice, { label: string; note: string }> = {
  blend: { label: "Blend", note: "All signals together, with each item's chance of being the next choice" },
  taste: { label: "Taste", note: "What people of like taste chose" },
  rating: { label: "Rating", note: "What people who rate alike rated highest" },
  content: { label: "Content", note: "Like the history in categories or features" },
  together: { label: "Together", note: "What is chosen along with the latest items" },
  next: { label: "What next", note: "What people went on to after the latest items" },
  trending: { label: "Trending", note: "What most people chose lately" },
  repeat: { label: "Buy again", note: "The history's own items, by how often and how lately they were chosen" },
};

/** The default first. */
export function signalsOf({ signals, by }: ShownCard): SignalChoice[] {
  return signals ?? by;
}

/** An import whose settings are not known can neither solve for a visitor by its factors, nor explain by them. */
export function canSolve({ vectors }: ShownCard, by: SignalChoice): boolean {
  return (by !== "taste" && by !== "rating") || vectors[by]?.objective !== undefined;
}

/** The one that the address names, if it is usable, and else the default. */
export function chosenSignal<Name extends SignalChoice>(usable: Name[]): Name {
  return usable.find((name) => name === field("by")) ?? usable[0];
}

export function signalNote(by: SignalChoice): string {
  return SIGNALS[by].note;
}

export function signalTabs(usable: SignalChoice[], hrefOf: (by: SignalChoice) => string): Child {
  const by = chosenSignal(usable);
  const entries = usable.map((name) => ({ label: SIGNALS[name].label, href: hrefOf(name), current: name === by }));
  return usable.length > 1 && tabs("Signal", entries);
}
