// Real answers, from the same code as the Worker's.
import { html } from "hono/html";
import { wordedReasons } from "../../../../src/explorer/reasons.ts";
import {
  amount,
  LIKENESS,
  learntNothing,
  listsBy,
  NOTHING_LEARNT,
  personalScoreText,
  scoreText,
} from "../../../../src/explorer/wording.ts";
import { QueryError } from "../../../../src/model/errors.ts";
import { hasRatings } from "../../../../src/model/objective.ts";
import type { ItemResult, Recommendation } from "../../../../src/query/answers.ts";
import { largestFirst, type ReportInputs } from "../inputs.ts";
import { card, grid, type HtmlContent, type Markup, paragraph } from "../markup.ts";
import type { Section } from "../page.ts";
import { brief } from "../wording.ts";

const EXAMPLES = 3;
const REASONS_SHOWN = 2;
const LENGTH = { limit: 5 };
/** Example items are looked for among this many of the most popular. */
const CANDIDATES = 20;
/** Where the example users stand among all, busiest first. */
const USER_PLACES = [0.1, 0.5, 0.8];

export async function examplesSection(inputs: ReportInputs): Promise<Section> {
  const { contents, stats } = inputs;
  const items = await variedItems(inputs);
  const byActivity = largestFirst(stats.users.counts);
  const users = new Set(
    USER_PLACES.map((place) => contents.userIds[byActivity[Math.floor(place * byActivity.length)]]),
  );
  const cards = async (
    ids: Iterable<string>,
    draw: (inputs: ReportInputs, id: string) => Promise<Markup>,
  ): Promise<HtmlContent> => {
    const drawn: HtmlContent[] = [];
    for (const id of ids) drawn.push(await draw(inputs, id));
    return grid(drawn);
  };
  const choice = contents.histories
    ? "The items are popular ones that differ from each other. The users are a busy, a typical and a quiet one."
    : "With no ratings to choose by, these are some of the model's first items, and users from across it.";
  return {
    title: "Examples",
    content: [
      paragraph("These are the answers that the Worker gives. ", choice),
      await cards(items, similarItems),
      await cards(items, topUsers),
      await cards(users, recommendations),
    ],
  };
}

/** The most popular items that are not among each other's neighbours. */
async function variedItems({ contents, stats, recommender }: ReportInputs): Promise<string[]> {
  const popular = Array.from(
    largestFirst(stats.items.counts).subarray(0, CANDIDATES),
    (item) => contents.itemIds[item],
  );
  const [chosen, near] = [new Set<string>(), new Set<string>()];
  for (const id of popular) {
    if (near.has(id) || chosen.size === EXAMPLES) continue;
    chosen.add(id);
    for (const neighbour of (await recommender.similar(id, { limit: CANDIDATES })).results) near.add(neighbour.id);
  }
  return [...new Set([...chosen, ...popular])].slice(0, EXAMPLES);
}

interface ExampleRow {
  name: string;
  figure?: string;
  reasons?: string[];
}

function list(heading: string, colour: string, rows: ExampleRow[], empty = "None qualifies."): Markup {
  const entries = rows.map(
    ({ name, figure, reasons = [] }) =>
      html`<li><bdi>${name}</bdi><span class="soft">${figure}</span>${reasons.map((reason) => html`<small class="soft">${reason}</small>`)}</li>`,
  );
  const body = rows.length > 0 ? html`<ol class="ranked">${entries}</ol>` : html`<p class="soft">${empty}</p>`;
  return html`<div><h4 class="by-${colour}">${heading}</h4>${body}</div>`;
}

/** An item may lack one kind of vector, such as content for one with no categories. */
function noneIfUnsupported(error: unknown): undefined {
  if (!(error instanceof QueryError && error.kind === "unsupported")) throw error;
}

async function similarItems({ card: model, recommender, nameOfItem }: ReportInputs, id: string): Promise<Markup> {
  const row = (item: ItemResult): ExampleRow => ({ name: nameOfItem(item.id), figure: scoreText(item.score) });
  const lists = model.by.map(async (by) => {
    const answer = await recommender.similar(id, { ...LENGTH, by }).catch(noneIfUnsupported);
    if (!answer) return undefined;
    const heading = `${LIKENESS[by]} (${by})`;
    return learntNothing(answer) ? list(heading, by, [], NOTHING_LEARNT) : list(heading, by, answer.results.map(row));
  });
  const together = model.signals?.includes("together") && (await recommender.together(id, LENGTH));
  return card(
    { title: `Similar to ${nameOfItem(id)}`, note: together ? "With their scores." : "With their cosines." },
    await Promise.all(lists),
    together && list("Often chosen along with it (together)", "together", together.results.map(row)),
  );
}

async function topUsers({ recommender, nameOfItem, nameOfUser, noun }: ReportInputs, id: string): Promise<Markup> {
  const { by, results } = await recommender.topUsers(id, LENGTH);
  const rows = results.map(({ id, score, ratingCount }) => ({
    name: nameOfUser(id) + (ratingCount === undefined ? "" : ` (${amount(ratingCount, noun)})`),
    figure: scoreText(score),
  }));
  const heading = by === "taste" ? "The likeliest to choose it" : "Who would rate it highest";
  return card({ title: `Top users of ${nameOfItem(id)}`, note: "With their scores." }, list(heading, by, rows));
}

async function recommendations(
  { card: model, recommender, nameOfItem, nameOfUser, noun }: ReportInputs,
  id: string,
): Promise<Markup> {
  const history = model.counts.ratings === undefined ? undefined : await recommender.ratings(id, LENGTH);
  const explain = history !== undefined && (model.vectors.taste ?? model.vectors.rating)?.objective !== undefined;
  const { by, results } = await recommender.recommend(id, { ...LENGTH, explain });
  const sign = hasRatings(model.feedback) ? "★" : "×";
  const favourites = history?.results.map(({ id, rating }) => ({
    name: nameOfItem(id),
    figure: rating === undefined ? undefined : `${sign} ${brief(rating)}`,
  }));
  const row = (result: Recommendation): ExampleRow => ({
    name: nameOfItem(result.id),
    figure: by === "popular" ? undefined : personalScoreText(by, result.score),
    reasons: wordedReasons(by, result)
      .slice(0, REASONS_SHOWN)
      .map(({ words, item }) => (item ? `${words} ${nameOfItem(item.id)}` : words)),
  });
  const heading = `Recommended ${listsBy(by)}${by === "blend" ? ", with chances" : ""}`;
  const note = history && `Who has ${amount(history.total, noun)}.`;
  return card(
    { title: `Recommendations for ${nameOfUser(id)}`, note },
    favourites && list("The top of their history", "none", favourites),
    list(by === "popular" ? "The bestsellers, with nothing to go on" : heading, by, results.map(row)),
  );
}
