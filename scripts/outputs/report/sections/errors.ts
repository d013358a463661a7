// The errors of the predicted ratings. All come from the copy of the model that was trained without the held-out rows.
import * as Plot from "@observablehq/plot";
import { whole } from "../../../../src/explorer/wording.ts";
import type { RatingScores } from "../../../../src/model/scores.ts";
import type { Diagnostics } from "../../../evaluate/diagnostics.ts";
import { countAxis, linearAxis, stepAxis } from "../charts/axes.ts";
import { type Bar, barChart } from "../charts/bars.ts";
import { BASELINE_COLOUR, COLOURS, chartCard } from "../charts/draw.ts";
import { type Line, lineChart, lineMarks } from "../charts/lines.ts";
import type { ReportInputs } from "../inputs.ts";
import { card, type HtmlContent, type Markup, table } from "../markup.ts";
import { brief, score } from "../wording.ts";

const [, HELD_OUT, TRAINING] = COLOURS;

export function errorCharts(scores: RatingScores, inputs: ReportInputs): HtmlContent {
  const { errorByIteration = [], predictedByActual = [], errorByActivity = [], sample = [] } = inputs.diagnostics ?? {};
  return [
    besideBaselines("RMSE", "The root of the mean squared error. Lower is better.", scores, 1),
    besideBaselines("MSE", "The mean squared error. Lower is better.", scores, 2),
    trainingBesideTest(scores),
    errorByIteration.length > 0 && byIteration(errorByIteration, inputs),
    predictedByActual.length > 0 && againstActual(predictedByActual),
    errorByActivity.length > 0 && byActivity(errorByActivity),
    sample.length > 0 && sampleTable(sample, inputs),
  ];
}

function besideBaselines(measure: string, note: string, { rmse, mse, baselines }: RatingScores, power: 1 | 2): Markup {
  const bars: Bar[] = [
    { name: "This model", values: [power === 1 ? rmse : mse], colour: HELD_OUT },
    { name: "Biases alone", values: [baselines.biases.rmse ** power], colour: BASELINE_COLOUR },
    { name: "The average", values: [baselines.mean.rmse ** power], colour: BASELINE_COLOUR },
  ];
  const title = `${measure} beside the baselines`;
  return barChart({ title, note, labels: ["Predictor", `${measure} on held-out rows`], bars, format: score });
}

function trainingBesideTest({ rmse, trainRmse }: RatingScores): Markup {
  return barChart({
    title: "Training beside test error",
    note: "Some gap is normal. Only the test error says how it does on ratings that it has not seen.",
    labels: ["Rows", "RMSE"],
    bars: [
      { name: "Training", values: [trainRmse], colour: TRAINING },
      { name: "Test (held out)", values: [rmse], colour: HELD_OUT },
    ],
    format: score,
  });
}

function heightsOf(lines: Line[]): number[] {
  return lines.flatMap(({ points }) => points.map(([, height]) => height));
}

function byIteration(errors: Required<Diagnostics>["errorByIteration"], { card: model }: ReportInputs): Markup {
  const lines: Line[] = [
    { name: "Test", colour: HELD_OUT, points: errors.map(({ iteration, testRmse }) => [iteration, testRmse]) },
    { name: "Training", colour: TRAINING, points: errors.map(({ iteration, trainRmse }) => [iteration, trainRmse]) },
  ];
  return lineChart({
    title: "Error by iteration",
    note:
      model.vectors.rating?.objective?.method === "variational"
        ? "This method fits freely at first, then learns how far to trust the ratings."
        : "A test error that rises while the training error falls is overfitting.",
    x: countAxis("Iteration", [errors[errors.length - 1].iteration]),
    y: linearAxis("RMSE", heightsOf(lines)),
    lines,
    formats: [whole, score],
  });
}

function againstActual(levels: Required<Diagnostics>["predictedByActual"]): Markup {
  const y = linearAxis(
    "Predicted rating",
    levels.flatMap(({ actual, mean, p10, p90 }) => [actual, mean, p10, p90]),
  );
  const lines: Line[] = [
    { name: "Mean prediction", colour: HELD_OUT, points: levels.map(({ actual, mean }) => [actual, mean]) },
    { name: "Perfect", colour: BASELINE_COLOUR, dashed: true, points: y.domain.map((rating) => [rating, rating]) },
  ];
  const band = Plot.ruleX(levels, {
    x: "actual",
    y1: "p10",
    y2: "p90",
    stroke: HELD_OUT,
    strokeWidth: 7,
    opacity: 0.3,
  });
  return chartCard({
    title: "Predicted against actual ratings",
    note: "Each bar holds the middle 80% of the predictions for held-out rows.",
    legend: lines,
    drawing: { x: { ...y, label: "Actual rating" }, y, marks: [band, lines.toReversed().map(lineMarks)] },
    figures: {
      columns: ["Actual", "Rows", "Mean", "10%", "90%"],
      rows: levels.map(({ actual, rows, mean, p10, p90 }) => [
        brief(actual),
        whole(rows),
        ...[mean, p10, p90].map((rating) => rating.toFixed(2)),
      ]),
    },
  });
}

function byActivity(groups: Required<Diagnostics>["errorByActivity"]): Markup {
  const lines: Line[] = [
    { name: "This model", colour: HELD_OUT, points: groups.map(({ rmse }, place) => [place, rmse]) },
    {
      name: "Biases alone",
      colour: BASELINE_COLOUR,
      points: groups.map(({ biasesRmse }, place) => [place, biasesRmse]),
    },
  ];
  const starts = groups.map(({ least, most }) => (least === most ? brief(least) : `${brief(least)}+`));
  return chartCard({
    title: "Error by how many ratings a user has",
    note: "On held-out rows. Each group of users runs up to the next.",
    legend: lines,
    drawing: {
      x: stepAxis("The user's training ratings", starts),
      y: linearAxis("RMSE", heightsOf(lines)),
      marks: lines.toReversed().map(lineMarks),
    },
    figures: {
      columns: ["Ratings", "Rows", "Model", "Biases"],
      rows: groups.map(({ least, most, rows, rmse, biasesRmse }) => [
        least === most ? whole(least) : `${whole(least)} to ${whole(most)}`,
        whole(rows),
        score(rmse),
        score(biasesRmse),
      ]),
    },
  });
}

function sampleTable(sample: Required<Diagnostics>["sample"], { nameOfUser, nameOfItem }: ReportInputs): Markup {
  const title = "A sample of predictions";
  const rows = sample.map(({ user, item, actual, predicted }) => [
    nameOfUser(user),
    nameOfItem(item),
    brief(actual),
    predicted.toFixed(2),
  ]);
  return card(
    { title, note: "Held-out rows, taken at even steps.", wide: true },
    table(title, { columns: ["User", "Item", "Actual", "Predicted"], rows, words: 2 }),
  );
}
