// The call to the API behind each kind of list.
import type { HistoryEvent, ItemResult, List, ListOptions, RecommendOptions } from "../../query/answers.ts";
import { history, mayHave } from "./history.ts";
import { currentPerson } from "./person.ts";
import { personalList } from "./personal-list.ts";
import { anonymous } from "./worker.ts";

export interface ListRequest {
  item?: string;
  cart: string[];
  options: RecommendOptions;
}

/** It gives nothing, and at once, where the list is known to be empty. Such a list never takes up space. */
type ListLoader = (request: ListRequest) => Promise<ItemResult[]> | false | "" | undefined;

const all = ({ results }: List<ItemResult>): ItemResult[] => results;

/** The bestsellers would not be what the heading says. */
const unlessPopular = (list: List<ItemResult>): ItemResult[] => (list.by === "popular" ? [] : list.results);

/** A list from those of the person's events that match. */
function fromHistory(
  matches: (event: HistoryEvent) => boolean,
  ask: (events: HistoryEvent[]) => Promise<ItemResult[]>,
): ReturnType<ListLoader> {
  const person = currentPerson();
  return (
    person &&
    mayHave(person, matches) &&
    history(person).then((events) => (events.some(matches) ? ask(events.filter(matches)) : []))
  );
}

/** Those that follow the person are loaded again when they do something. */
export const PERSONAL: string[] = ["for-you", "buy-again", "recently-viewed"];

export const KINDS: Record<string, ListLoader> = {
  similar: ({ item, options }) => item && anonymous.similar(item, options as ListOptions).then(all),

  together({ item, cart, options }) {
    if (cart.length === 0) return item && anonymous.together(item, options).then(all);
    // Events of one time are one visit, so no line counts for more than another.
    const visit = cart.map((item) => ({ item, time: "2000-01-01" }));
    return anonymous.recommendFrom(visit, { ...options, by: "together" }).then(unlessPopular);
  },

  "for-you": ({ options }) => personalList(options).then(all),

  trending: ({ options }) => anonymous.trending(options).then(all),

  "buy-again"({ options }) {
    const repeats: RecommendOptions = { ...options, by: "repeat", includeBrowsed: false };
    if (currentPerson()?.customer) return personalList(repeats).then(unlessPopular);
    return fromHistory(
      ({ type }) => type === "purchase",
      (bought) => anonymous.recommendFrom(bought, repeats).then(unlessPopular),
    );
  },

  "recently-viewed": ({ options }) =>
    fromHistory(
      ({ item, type }) => type === "view" && !options.exclude?.includes(item),
      async (viewed) => {
        const latestFirst = viewed.map(({ item }) => item).reverse();
        const { results, unknown } = await anonymous.rank(latestFirst, { ...options, by: "given" });
        return results.filter(({ id }) => !unknown.includes(id));
      },
    ),
};
