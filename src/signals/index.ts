// The list of signals. Routes, flags and the library take their names from here.
import { hasNoEvents } from "../model/capabilities.ts";
import type { ModelCard } from "../model/card.ts";
import { content } from "./content.ts";
import { next } from "./next.ts";
import { popular } from "./popular.ts";
import { rating } from "./rating.ts";
import { repeat } from "./repeat.ts";
import { taste } from "./taste.ts";
import { together } from "./together.ts";
import { trending } from "./trending.ts";

/** The signals that the blend weighs. */
export const VOTING = { taste, together, next, trending, repeat, content };

export type VotingName = keyof typeof VOTING;

export const SIGNALS = {
  ...VOTING,
  rating,
  popular,
};

/** What a list can go by. */
export type SignalName = keyof typeof SIGNALS | "blend";

/** Answers for anyone whom the chosen signal knows nothing of. */
const FALLBACK = "popular";

/** What a request may ask for with `by`. */
export type SignalChoice = Exclude<SignalName, typeof FALLBACK>;

export const SIGNAL_NAMES = ["blend", ...Object.keys(SIGNALS)] as SignalName[];
export const SIGNAL_CHOICES: SignalChoice[] = SIGNAL_NAMES.filter((name) => name !== FALLBACK);

/** The signals of a personal list, in the order that they are tried. */
export function signalsFor(by: SignalName): SignalName[] {
  return by === FALLBACK ? [by] : [by, FALLBACK];
}

/** The signals that owe nothing to any one history, the most telling first. */
export const FALLBACKS = ["content", "trending", FALLBACK] as const;

export type FallbackName = (typeof FALLBACKS)[number];

export function fallbacksIn(card: ModelCard): FallbackName[] {
  const has = {
    content: card.by.includes("content"),
    trending: card.signals?.includes("trending"),
    popular: !hasNoEvents(card),
  };
  return FALLBACKS.filter((name) => has[name]);
}
