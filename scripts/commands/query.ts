// The HTTP queries as commands, answered by the same recommender over a model folder.
import { type Command, Option } from "commander";
import { QueryError } from "../../src/model/errors.ts";
import type * as A from "../../src/query/answers.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import { UsageError } from "../shared/usage-error.ts";
import { examples, wholeNumber } from "./flags.ts";
import { formatCount } from "./output.ts";
import {
  addBatchFlags,
  type BatchFlags,
  GIVEN_LIST,
  historyEvent,
  ITEM_LIST,
  type ModelFlags,
  PERSONAL_LIST,
  queryCommand,
  SIMILAR_LIST,
  UNSCORED_LIST,
  USER_LIST,
} from "./query-flags.ts";
import { printAnswer, printBatch, wantsBatch } from "./query-run.ts";
import { cardSheet, itemSheet, nameOf, predictionsTable, resultsTable } from "./query-tables.ts";

type RecommendFlags = ModelFlags & BatchFlags & A.RecommendOptions & { history?: A.HistoryEvent[] };

export function register(program: Command): void {
  addBatchFlags(queryCommand(program, "similar [item]", SIMILAR_LIST), "every item")
    .description("list the items nearest to an item")
    .addHelpText(
      "after",
      examples(
        "similar 260 --category Comedy",
        "similar 260 --filter 'price < 50' --max-per brand:2",
        "similar --all --out similar.csv",
      ),
    )
    .action(similar);

  queryCommand(program, "together <item>", ITEM_LIST)
    .description("list what is bought or seen with an item")
    .addHelpText("after", examples("together 260 --limit 5"))
    .action(together);

  queryCommand(program, "top-users <item>", USER_LIST)
    .description("list the users who would like an item most")
    .addOption(new Option("--metric <metric>", "how users are scored (default: dot)").choices(["dot", "cosine"]))
    .option("--include-seen", "list users who have rated the item too (the default)")
    .option("--no-include-seen", "leave those users out")
    .addHelpText("after", examples("top-users 260 --no-include-seen"))
    .action(topUsers);

  addBatchFlags(queryCommand(program, "recommend [user]", PERSONAL_LIST), "every user")
    .description("list the best items for a user, or for a visitor's history")
    .option(
      "--history <item[=rating]>",
      "a visitor's event, or a user's new one; may repeat, oldest first",
      historyEvent,
    )
    .option("--include-seen", "list items that are in the history too")
    .option("--explain", "name the signals and the items of the history that produced each score")
    .addHelpText(
      "after",
      examples("recommend 42 --explain", "recommend --history 260=5 --history 1196", "recommend --all --out lists.csv"),
    )
    .action(recommend);

  queryCommand(program, "rank <items...>", GIVEN_LIST)
    .description("put the given items in order for a user, or for a visitor's history")
    .option("--user <id>", "whose history to go by")
    .option(
      "--history <item[=rating]>",
      "a visitor's event, or the user's new one; may repeat, oldest first",
      historyEvent,
    )
    .option("--min-ratings <n>", "leave out items with fewer ratings (default: 0)", wholeNumber(0))
    .option("--no-include-seen", "leave out items that are in the history")
    .option("--explain", "name the signals and the items of the history that produced each score")
    .addHelpText("after", examples("rank 260 1196 1210 --user 42", "rank 260 1196 1210 --history 1=5"))
    .action(rank);

  queryCommand(program, "predict <user> <item> [more...]")
    .usage("[options] <user> <item> [<user> <item>...]")
    .description("predict the rating that a user would give an item")
    .addHelpText("after", examples("predict 42 260", "predict 42 260 42 1196 7 260"))
    .action(predict);

  queryCommand(program, "similar-users <user>", USER_LIST)
    .description("list the users nearest to a user")
    .addHelpText("after", examples("similar-users 42 --limit 5"))
    .action(similarUsers);

  queryCommand(program, "ratings <user>", UNSCORED_LIST)
    .description("list a user's own history, best first")
    .addHelpText("after", examples("ratings 42 --limit 50"))
    .action(ratings);

  queryCommand(program, "item <item>")
    .description("show an item's details")
    .addHelpText("after", examples("item 260"))
    .action(item);

  queryCommand(program, "search <words...>", UNSCORED_LIST)
    .description("find items by their title")
    .addHelpText("after", examples("search star wars"))
    .action(search);

  queryCommand(program, "popular", ITEM_LIST)
    .description("list the bestsellers")
    .addOption(new Option("--sort <order>", "most rated, or best rated (default: count)").choices(["count", "mean"]))
    .addHelpText("after", examples("popular --sort mean --category Drama"))
    .action(popular);

  queryCommand(program, "trending", ITEM_LIST)
    .description("list what is popular as of the model's latest event")
    .addHelpText("after", examples("trending --category Drama"))
    .action(trending);

  queryCommand(program, "card")
    .description("show a model's size, settings and scores")
    .addHelpText("after", examples("card --model model"))
    .action(card);
}

function listLines(heading: string, list: A.List<A.Recommendation, string>, { offset }: A.PageOptions): string[] {
  return [`${heading}, by ${list.by === "popular" ? "popularity" : list.by}`, "", resultsTable(list.results, offset)];
}

function similar(id: string | undefined, flags: ModelFlags & BatchFlags & A.ListOptions): Promise<void> {
  if (wantsBatch(flags, id !== undefined, "an item") || id === undefined) return printBatch("similar", flags);
  return printAnswer(
    flags,
    (model) => model.similar(id, flags),
    async (list, model) => listLines(`Similar to ${nameOf(await model.item(id))}`, list, flags),
  );
}

function together(id: string, flags: ModelFlags & A.FilterOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.together(id, flags),
    async ({ results }, model) => [
      `Together with ${nameOf(await model.item(id))}`,
      "",
      resultsTable(results, flags.offset),
    ],
  );
}

function topUsers(id: string, flags: ModelFlags & A.TopUsersOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.topUsers(id, flags),
    async (list, model) => listLines(`Top users of ${nameOf(await model.item(id))}`, list, flags),
  );
}

function recommend(user: string | undefined, flags: RecommendFlags): Promise<void> {
  const { history } = flags;
  const hasSubject = user !== undefined || history !== undefined;
  if (wantsBatch(flags, hasSubject, "a user or --history")) return printBatch("recommend", flags);
  const heading = `Recommended for ${user === undefined ? "a visitor" : `user ${user}`}`;
  if (user !== undefined && !history) {
    return printAnswer(
      flags,
      (model) => model.recommend(user, flags),
      (list) => listLines(heading, list, flags),
    );
  }
  return printAnswer(
    flags,
    (model) => model.recommendFrom(history ?? [], { ...flags, user }),
    (list) => [
      ...listLines(`${heading} from ${formatCount(list.used)} of their items`, list, flags),
      ...(list.unknown.length > 0 ? ["", `Unknown items, skipped: ${list.unknown.join(", ")}`] : []),
    ],
  );
}

function rank(items: string[], flags: ModelFlags & A.RankOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.rank(items, flags),
    (list) => [
      ...listLines(`Ranked for ${flags.user === undefined ? "a visitor" : `user ${flags.user}`}`, list, flags),
      ...(list.unknown.length > 0 ? ["", `Unknown items: ${list.unknown.join(", ")}`] : []),
    ],
  );
}

function predict(user: string, item: string, more: string[], flags: ModelFlags): Promise<void> {
  if (more.length % 2 === 1) throw new UsageError(`User ${more.at(-1)} has no item. Give pairs of a user and an item.`);
  const pairs = [{ user, item }];
  for (let index = 0; index < more.length; index += 2) pairs.push({ user: more[index], item: more[index + 1] });
  return printAnswer<A.Prediction | A.Predictions>(
    flags,
    (model) => (pairs.length > 1 ? model.predictMany(pairs) : model.predict(user, item)),
    async (body, model) => {
      const results = "results" in body ? body.results : [body];
      const titled = results.map(async (pair) => ({ ...pair, title: await titleOf(pair.item, model) }));
      return [predictionsTable(await Promise.all(titled))];
    },
  );
}

async function titleOf(id: string, model: Recommender): Promise<string | undefined> {
  try {
    return (await model.item(id)).title;
  } catch (error) {
    if (error instanceof QueryError && error.kind === "unknown-item") return undefined;
    throw error;
  }
}

function similarUsers(user: string, flags: ModelFlags & A.ListOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.similarUsers(user, flags),
    (list) => listLines(`Similar to user ${user}`, list, flags),
  );
}

function ratings(user: string, flags: ModelFlags & A.SelectOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.ratings(user, flags),
    ({ total, results }) => [
      `History of user ${user}: ${formatCount(total)} in all`,
      "",
      resultsTable(results, flags.offset),
    ],
  );
}

function item(id: string, flags: ModelFlags): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.item(id),
    (details) => [itemSheet(details)],
  );
}

function search(words: string[], flags: ModelFlags & A.SelectOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.searchTitles(words.join(" "), flags),
    ({ results }) => [resultsTable(results, flags.offset)],
  );
}

function popular(flags: ModelFlags & A.PopularOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.popular(flags),
    ({ results }) => [flags.sort === "mean" ? "Best rated" : "Most rated", "", resultsTable(results, flags.offset)],
  );
}

function trending(flags: ModelFlags & A.FilterOptions): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.trending(flags),
    ({ results }) => ["Trending", "", resultsTable(results, flags.offset)],
  );
}

function card(flags: ModelFlags): Promise<void> {
  return printAnswer(
    flags,
    (model) => model.card,
    (body) => [cardSheet(body)],
  );
}
