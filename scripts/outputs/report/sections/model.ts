// How the model was made, and how good its lists are.
import { amount, blendText, listsBy, whole } from "../../../../src/explorer/wording.ts";
import type { FactorCard, ModelCard } from "../../../../src/model/card.ts";
import type { RankingScores } from "../../../../src/model/scores.ts";
import type { Diagnostics } from "../../../evaluate/diagnostics.ts";
import { describeSettings } from "../../../fit/als/settings.ts";
import { countAxis, linearAxis } from "../charts/axes.ts";
import { barChart } from "../charts/bars.ts";
import { BASELINE_COLOUR, COLOURS } from "../charts/draw.ts";
import { lineChart } from "../charts/lines.ts";
import type { ReportInputs } from "../inputs.ts";
import { card, code, grid, type HtmlContent, type Markup, pairs } from "../markup.ts";
import type { Section } from "../page.ts";
import { clipped, rounded, score } from "../wording.ts";
import { errorCharts } from "./errors.ts";

const MEASURES = {
  ndcg: ["NDCG", "How near the top the wanted items come. At best 1."],
  recall: ["Recall", "The share of a user's wanted items that are in their list."],
  precision: ["Precision", "The share of a list that is wanted."],
  hitRate: ["Hit rate", "The share of lists that hold a wanted item."],
  coverage: ["Coverage", "The share of all items that are in some list."],
} as const;

const MEASURE_NAMES = Object.keys(MEASURES) as (keyof typeof MEASURES)[];

export function modelSection(inputs: ReportInputs): Section {
  const { card: model, diagnostics } = inputs;
  const { ranking, rating } = model.scores ?? {};
  const content = grid(
    vectors(model),
    ranking && [rankingChart(ranking, model), glossary()],
    lossChart(diagnostics?.tasteLoss),
    rating && errorCharts(rating, inputs),
  );
  return { title: "The model", content };
}

function vectors({ blend, vectors: { taste, rating, content } }: ModelCard): Markup {
  const describe = (set: FactorCard | undefined, source: string): HtmlContent =>
    set && [
      `${amount(set.rank, "factor")}, learnt from ${source}. `,
      code(clipped(describeSettings(set.settings), 300)),
    ];
  const statements = pairs("statements", [
    ["Taste", describe(taste, "who chose what")],
    ["Rating", describe(rating, "the ratings given")],
    ["Content", content && `${whole(content.rank)} ${content.source}, for ${amount(content.items, "item")}.`],
    ["Blend", blend && clipped(blendText(blend), 300)],
  ]);
  return card({ title: blend ? "Its vectors and blend" : "Its vectors", wide: true }, statements);
}

function rankingChart(ranking: RankingScores, { by, scores }: ModelCard): Markup {
  const lists = listsBy(ranking.by ?? by[0]);
  return barChart({
    title: "Lists beside the bestsellers",
    note: `Lists of ${ranking.k} ${lists}, for ${amount(ranking.users, "user")}, scored on ${clipped(scores?.heldOut ?? "held-out rows")}. Higher is better.`,
    labels: ["Measure", "Score on held-out rows"],
    series: [
      { name: ranking.by ? `Lists ${lists}` : "This model", colour: COLOURS[0] },
      { name: "The bestsellers", colour: BASELINE_COLOUR },
    ],
    bars: MEASURE_NAMES.map((name) => ({
      name: MEASURES[name][0],
      values: [ranking[name], ranking.baselines.popular[name]],
    })),
    format: score,
  });
}

function glossary(): Markup {
  const note = "An item is wanted if the user has a held-out row for it, not rated below the mean.";
  const terms = pairs(
    "statements",
    MEASURE_NAMES.map((name) => [...MEASURES[name]]),
  );
  return card({ title: "What the scores mean", note }, terms);
}

function lossChart(losses: Diagnostics["tasteLoss"] = []): HtmlContent {
  if (losses.length === 0) return undefined;
  return lineChart({
    title: "Taste loss by iteration",
    note: "What training minimises. Once it is flat, more iterations change little.",
    x: countAxis("Iteration", [losses[losses.length - 1].iteration]),
    y: linearAxis(
      "Loss for each training row",
      losses.map(({ loss }) => loss),
    ),
    lines: [{ name: "Loss", colour: COLOURS[0], points: losses.map(({ iteration, loss }) => [iteration, loss]) }],
    formats: [whole, (loss) => rounded(loss, 5)],
  });
}
