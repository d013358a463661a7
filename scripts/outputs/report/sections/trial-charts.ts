// The trials' scores against each setting that the grid varied, and their times.
import * as Plot from "@observablehq/plot";
import { whole } from "../../../../src/explorer/wording.ts";
import type { Settings } from "../../../fit/als/settings.ts";
import { linearAxis, stepAxis } from "../charts/axes.ts";
import { BASELINE_COLOUR, COLOURS, chartCard } from "../charts/draw.ts";
import { type Line, lineChart, type Point, thinned } from "../charts/lines.ts";
import type { Markup } from "../markup.ts";
import { METRIC_LABELS, type ScoredTrial, type TuningRun } from "../tuning-run.ts";
import { score, seconds } from "../wording.ts";

type Name = keyof Settings;
type Value = NonNullable<Settings[Name]>;

export const SETTING_LABELS: Record<Name, string> = {
  rank: "Rank",
  iterations: "Iterations",
  lambda: "λ",
  unobservedWeight: "Unobserved weight",
  method: "Method",
  weighting: "Weighting",
  nonnegative: "Nonnegative",
  seed: "Seed",
};

const MOST_TIMED = 300;
const KEYS = [
  { name: "The best", colour: COLOURS[0] },
  { name: "The others", colour: BASELINE_COLOUR },
];

function valuesOf(trials: ScoredTrial[], name: Name): Value[] {
  const values = [...new Set(trials.flatMap(({ settings }) => settings[name] ?? []))];
  return values.sort((a, b) => Number(a) - Number(b) || String(a).localeCompare(String(b)));
}

export function variedSettings(trials: ScoredTrial[]): Name[] {
  return (Object.keys(SETTING_LABELS) as Name[]).filter((name) => valuesOf(trials, name).length > 1);
}

export function trialCharts(run: TuningRun): Markup[] {
  const varied = variedSettings(run.trials);
  return [...varied.map((name) => scoreAgainst(run, name, varied)), ...timeCharts(run)];
}

/** One line for each value of another setting, if one has few enough values. Each point is the best of its trials. */
function scoreAgainst({ metric, ranked }: TuningRun, name: Name, varied: Name[]): Markup {
  const values = valuesOf(ranked, name);
  const places = new Map<Value | undefined, number>(values.map((value, place) => [value, place]));
  const relevant = ranked.filter(({ settings }) => settings[name] !== undefined);
  const splits = (other: Name): boolean =>
    other !== name &&
    relevant.every(({ settings }) => settings[other] !== undefined) &&
    valuesOf(relevant, other).length <= COLOURS.length;
  const second = (["method", "lambda", ...varied] satisfies Name[]).find(
    (other) => varied.includes(other) && splits(other),
  );
  const line = (label: string, colour: string, trials: ScoredTrial[]): Line => {
    // Later entries replace earlier ones, so the best goes last.
    const best = new Map(
      trials.toReversed().map((trial): Point => [places.get(trial.settings[name]) ?? 0, trial.score]),
    );
    return { name: label, colour, points: [...best].sort(([a], [b]) => a - b) };
  };
  const measure = METRIC_LABELS[metric];
  const lines = second
    ? valuesOf(relevant, second).map((value, place) => {
        const trials = relevant.filter(({ settings }) => settings[second] === value);
        return line(`${SETTING_LABELS[second]} ${value}`, COLOURS[place], trials);
      })
    : [line(measure, COLOURS[0], relevant)];
  const label = SETTING_LABELS[name];
  return lineChart({
    title: `${measure} against ${label.toLowerCase()}`,
    note:
      varied.length > (second ? 2 : 1) ? "Each point is the best over the other settings." : "Each point is one trial.",
    x: stepAxis(label, values.map(String), 0.25),
    y: linearAxis(
      `${measure} on validation rows`,
      lines.flatMap(({ points }) => points.map(([, height]) => height)),
    ),
    lines,
    formats: [(place) => String(values[place]), score],
  });
}

function timeCharts({ metric, trials, ranked: [best] }: TuningRun): Markup[] {
  const all = trials.map((trial, place) => ({ ...trial, place, colour: KEYS[trial === best ? 0 : 1].colour }));
  const shown = [...new Set([...thinned(all, MOST_TIMED), all[trials.indexOf(best)]])];
  const sampled = shown.length < all.length ? ` An even sample of the ${whole(all.length)} trials.` : "";
  const time = linearAxis("Seconds", [0, ...shown.map((trial) => trial.seconds)]);
  const measure = METRIC_LABELS[metric];
  const figures = {
    columns: ["Trial", "Time", measure],
    rows: shown.map((trial) => [whole(trial.place + 1), seconds(trial.seconds), score(trial.score)]),
  };
  const bestOnTop = shown.toSorted((a, b) => Number(a.colour === KEYS[0].colour) - Number(b.colour === KEYS[0].colour));
  const half = 0.4 * (all.length / shown.length);
  const numbers = all.map(({ place }) => String(place + 1));
  const bars = Plot.rect(bestOnTop, {
    x1: ({ place }) => place - half,
    x2: ({ place }) => place + half,
    y1: 0,
    y2: "seconds",
    fill: "colour",
  });
  const scores = linearAxis(
    `${measure} on validation rows`,
    shown.map((trial) => trial.score),
  );
  const dots = Plot.dot(bestOnTop, { x: "seconds", y: "score", fill: "colour", r: 3.5 });
  return [
    chartCard({
      title: "The time of each trial",
      note: `To train and score it, as if it had run alone.${sampled}`,
      legend: KEYS,
      drawing: { x: stepAxis("Trial, in the order of the grid", numbers, half + 0.1), y: time, marks: [bars] },
      figures,
    }),
    chartCard({
      title: `${measure} against time`,
      note: `Whether the slower trials earn their time.${sampled}`,
      legend: KEYS,
      drawing: { x: time, y: scores, marks: [dots] },
      figures,
    }),
  ];
}
