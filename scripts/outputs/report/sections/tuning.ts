import { amount, whole } from "../../../../src/explorer/wording.ts";
import { describeSettings } from "../../../fit/als/settings.ts";
import type { TuningSummary } from "../../../jobs/tune/summary.ts";
import type { Machine } from "../../../shared/machine.ts";
import { formatDuration } from "../../../shared/progress.ts";
import { card, code, grid, type HtmlContent, type Markup, pairs, paragraph, table } from "../markup.ts";
import type { Section } from "../page.ts";
import { METRIC_LABELS, type TuningRun } from "../tuning-run.ts";
import { clipped, score, seconds } from "../wording.ts";
import { SETTING_LABELS, trialCharts, variedSettings } from "./trial-charts.ts";

const TITLE = "The tuning run";
const MOST = { trials: 500, failures: 20 };

export function tuningSection(run: TuningRun): Section {
  const { metric, trials, ranked, validation, summary, others } = run;
  if (trials.length === 0) return { title: TITLE, content: paragraph("No trial has finished yet.") };
  const figures = pairs("figures", [
    ["trials", whole(trials.length)],
    ["failed", Boolean(summary?.failures.length) && whole(summary?.failures.length ?? 0)],
    [`best ${METRIC_LABELS[metric]}`, score(ranked[0].score)],
    [`worst ${METRIC_LABELS[metric]}`, score(ranked[ranked.length - 1].score)],
    ["for the last run", summary && formatDuration(summary.seconds)],
  ]);
  // The model's own replay takes the latest events, whichever rows the trials were kept from.
  const { replay, heldOut = "" } = summary?.best.test ?? {};
  const exception = replay && !heldOut.startsWith("the latest") ? ", except for its replay" : "";
  const basis = paragraph(
    `Each trial was scored ${metric === "replay" ? "by a replay of" : "on"} ${clipped(validation)}. ${metric === "rmse" ? "Lower" : "Higher"} is better.`,
    summary && ` The verdict above comes from the test rows, which no trial saw${exception}.`,
    others > 0 && ` Left out: ${amount(others, "trial")} of other grids, earlier or unfinished, in the same folder.`,
  );
  const cards = grid(
    winner(run),
    trialCharts(run),
    summary && machine(summary.machine),
    trialTable(run),
    failures(summary),
  );
  return { title: TITLE, content: [figures, basis, cards] };
}

function winner({ metric, ranked: [first], summary }: TuningRun): Markup {
  const settings = summary?.best.settings ?? { ...first.chosen, ...first.settings };
  const { rating, ranking, replay } = summary?.best.test ?? {};
  const tested = { rmse: rating?.rmse, ndcg: ranking?.ndcg, replay: replay?.ndcg }[metric];
  const statements = pairs("statements", [
    ["As flags", code(describeSettings(settings))],
    [`${METRIC_LABELS[metric]} on validation rows`, score(first.score)],
    [`${METRIC_LABELS[metric]} on test rows`, tested !== undefined && score(tested)],
  ]);
  return card({ title: summary ? "The best settings" : "The best settings so far", wide: true }, statements);
}

function machine({ processor, cores, memoryGiB, system, node }: Machine): Markup {
  const statements = pairs("statements", [
    ["Processor", `${processor}, ${amount(cores, "core")}`],
    ["Memory", `${memoryGiB} GiB`],
    ["System", `${system}, Node ${node}`],
  ]);
  return card({ title: "The machine", note: "Where the run was finished.", wide: true }, statements);
}

function trialTable({ metric, ranked }: TuningRun): Markup {
  const title = "The trials";
  const names = variedSettings(ranked);
  const rows = ranked
    .slice(0, MOST.trials)
    .map((trial, place) => [
      whole(place + 1),
      score(trial.score),
      seconds(trial.seconds),
      ...names.map((name) => String(trial.settings[name] ?? "–")),
    ]);
  const shared = describeSettings({
    ...ranked[0].settings,
    ...Object.fromEntries(names.map((name) => [name, undefined])),
  });
  const which = ranked.length > rows.length ? `The best ${rows.length} of ${whole(ranked.length)}.` : "Best first.";
  const columns = ["Place", METRIC_LABELS[metric], "Time", ...names.map((name) => SETTING_LABELS[name])];
  return card(
    { title, note: shared ? `${which} All have ${shared}.` : which, wide: true },
    table(title, { columns, rows }),
  );
}

function failures(summary: TuningSummary | undefined): HtmlContent {
  if (!summary?.failures.length) return undefined;
  const title = "Trials that failed";
  const rows = summary.failures
    .slice(0, MOST.failures)
    .map(({ settings, error }) => [code(describeSettings(settings)), clipped(error, 300)]);
  const note = summary.failures.length > rows.length ? `The first ${rows.length}.` : undefined;
  return card({ title, note, wide: true }, table(title, { columns: ["Settings", "Cause"], rows, words: 2 }));
}
