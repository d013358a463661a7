// The list of signals. Routes, flags and the library take their names from here.
import { content } from "./content.ts";
import { popular } from "./popular.ts";
import { rating } from "./rating.ts";
import { taste } from "./taste.ts";

export const SIGNALS = {
  taste,
  rating,
  content,
  popular,
};

export type SignalName = keyof typeof SIGNALS;

/** Answers for anyone whom the chosen signal knows nothing of. */
const FALLBACK = "popular";

/** What a request may ask for with `by`. */
export type SignalChoice = Exclude<SignalName, typeof FALLBACK>;

export const SIGNAL_NAMES = Object.keys(SIGNALS) as SignalName[];
export const SIGNAL_CHOICES: SignalChoice[] = SIGNAL_NAMES.filter((name) => name !== FALLBACK);

/** The signals of a personal list, in the order that they are tried. */
export function signalsFor(by: SignalName): SignalName[] {
  return by === FALLBACK ? [by] : [by, FALLBACK];
}
