// How well the blend, each signal and the simple rules foresaw held-out visits.
import { amount, capitalised } from "../../../../src/explorer/wording.ts";
import { openRules, type ReplayScores, RULE_NAMES, type Scores } from "../../../../src/model/scores.ts";
import { type Bar, barChart } from "../charts/bars.ts";
import { BASELINE_COLOUR, COLOURS } from "../charts/draw.ts";
import { card, grid, type Markup, pairs, paragraph } from "../markup.ts";
import type { Section } from "../page.ts";
import { clipped, score } from "../wording.ts";

const KEYS = {
  served: { name: "This model", colour: COLOURS[0] },
  other: { name: "Its other lists", colour: COLOURS[2] },
  rule: { name: "Simple rules", colour: BASELINE_COLOUR },
};

const MEANINGS: Record<string, string> = {
  blend: "All the signals, weighed together.",
  taste: "What people of like taste chose.",
  together: "What is chosen along with the person's latest items.",
  next: "What people went on to after the person's latest items.",
  content: "What is like the person's items in categories or features.",
  popular: "What most people have ever chosen.",
  trending: "What most people chose lately.",
  repeat: "The person's own items, by how often and how lately they chose them.",
};

export function replaySection({ replay, replayWithRepeats }: Partial<Scores> = {}): Section | undefined {
  if (!replay) return undefined;
  const replays = replayWithRepeats ? [replay, replayWithRepeats] : [replay];
  const method = paragraph(
    "A list was made before each held-out visit, from all that the person did before it and from nothing later. ",
    `A visit is a person's events at one moment or in one order. These come from ${clipped(replay.heldOut)}.`,
  );
  return { title: "The replay", content: [method, grid(replays.map(replayChart), glossary(replays))] };
}

/** `trending` and `repeat` are both signals and simple rules, and are listed once. */
function listsOf(replay: ReplayScores): (Bar & { id: string })[] {
  const signals = Object.entries(replay.signals)
    .filter(([id]) => !(id in replay.baselines))
    .map(([id, { ndcg }]) => ({
      id,
      name: id === "blend" ? "The blend" : `${capitalised(clipped(id))} alone`,
      values: [ndcg],
      colour: KEYS[id === replay.by ? "served" : "other"].colour,
    }));
  const rules = openRules(replay).map((id) => ({
    id,
    name: capitalised(RULE_NAMES[id]),
    values: [replay.baselines[id].ndcg],
    colour: KEYS.rule.colour,
  }));
  return [...signals, ...rules];
}

function replayChart(replay: ReplayScores): Markup {
  const { k, visits, includeSeen } = replay;
  const wanted = includeSeen ? "Lists may hold what the person already had" : "Only items new to the person count";
  return barChart({
    title: includeSeen ? "The next visit, with repeats" : "The next visit",
    note: `${amount(visits, "visit")}. ${wanted}. Higher is better.`,
    labels: ["List", `NDCG@${k}`],
    bars: listsOf(replay).sort((a, b) => b.values[0] - a.values[0]),
    legend: Object.values(KEYS),
    format: score,
  });
}

function glossary(replays: ReplayScores[]): Markup {
  const meanings = new Map(replays.flatMap(listsOf).map(({ id, name }) => [name, MEANINGS[id]]));
  const note = "NDCG says how near the top the visit's items come. At best it is 1.";
  return card({ title: "What the lists go by", note }, pairs("statements", [...meanings]));
}
