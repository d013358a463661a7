// What the model was trained on. The counts come from the code that `inspect` uses.
import { amount, capitalised, rowNoun, whole } from "../../../../src/explorer/wording.ts";
import { hasNoEvents } from "../../../../src/model/capabilities.ts";
import { hasRatings } from "../../../../src/model/objective.ts";
import { type MostActive, profileRatings, type RatingsProfile } from "../../../data/profile.ts";
import { type SideStats, shrunkMeanOf } from "../../../fit/rating-stats.ts";
import { barChart } from "../charts/bars.ts";
import { COLOURS } from "../charts/draw.ts";
import { binned, histogram } from "../charts/histogram.ts";
import type { ReportInputs } from "../inputs.ts";
import { code, grid, type HtmlContent, type LabelledValue, type Markup, pairs, paragraph } from "../markup.ts";
import type { Section } from "../page.ts";
import { rounded, share } from "../wording.ts";
import { longTails } from "./long-tails.ts";

const TITLE = "The data";
const LISTED = 10;

export function dataSection(inputs: ReportInputs): Section {
  const { card, contents, stats, noun } = inputs;
  const { histories, userIds, itemIds, feedback } = contents;
  const sizes: LabelledValue[] = [
    ["users", whole(card.counts.users)],
    ["items", whole(card.counts.items)],
  ];
  if (!histories) {
    const remedy = ["This model was imported without its ratings. Import it again with ", code("--ratings")];
    return { title: TITLE, content: [pairs("figures", sizes), paragraph(remedy, " to see them here.")] };
  }
  if (hasNoEvents(card)) {
    const remedy = ["This model was made from a catalogue alone. Run ", code("edge-als retrain")];
    return { title: TITLE, content: paragraph(remedy, " once there are events.") };
  }
  const profile = profileRatings({ ...histories, userIds, itemIds, feedback });
  const rated = hasRatings(feedback) && profile.mean !== null;
  const figures = pairs("figures", [
    [`${rowNoun(feedback)}s`, whole(profile.ratings)],
    ["rows with no value", profile.rows > profile.ratings && whole(profile.rows - profile.ratings)],
    ...sizes,
    ["density", share(profile.density, 3)],
    [rated ? "mean rating" : "mean count", profile.mean?.toFixed(2)],
  ]);
  const cards = grid(
    profile.histogram.length > 0 && distribution(profile, rated),
    rated && [means("item", stats.items), means("user", stats.users)],
    longTails(stats, noun),
    busiest(rated ? "Most rated items" : "Most popular items", ["Item", noun], profile.topItems, inputs.nameOfItem),
    rated && bestRated(inputs),
    busiest("Most active users", ["User", noun], profile.topUsers, inputs.nameOfUser),
  );
  const density = "Density is the share of all pairs of a user and an item that have a row.";
  return { title: TITLE, content: [figures, paragraph(density), cards] };
}

function distribution({ histogram: bars, min, max }: RatingsProfile, rated: boolean): Markup {
  const kind = rated ? "rating" : "count";
  return histogram({
    title: `Distribution of ${kind}s`,
    note: `They run from ${min} to ${max}.`,
    labels: [capitalised(kind), "Rows"],
    bars,
    colour: COLOURS[1],
  });
}

function means(side: "item" | "user", { rated, sums }: SideStats): HtmlContent {
  const values = sums.map((sum, index) => sum / rated[index]).filter((mean) => !Number.isNaN(mean));
  const once = rated.reduce((count, ratings) => count + (ratings === 1 ? 1 : 0), 0);
  return histogram({
    title: `${capitalised(side)}s' mean ratings`,
    note: `Of ${amount(values.length, side)}${once > 0 ? `, ${whole(once)} of them with a single rating` : ""}.`,
    labels: ["Mean rating", `${capitalised(side)}s`],
    // Ratings are stored in 32 bits, so a mean of 4.1 would fall just short of its bar.
    bars: binned(values.map((mean) => Number(mean.toPrecision(6)))).bars,
    colour: COLOURS[1],
  });
}

function busiest(title: string, [kind, noun]: string[], top: MostActive[], nameOf: (id: string) => string): Markup {
  return barChart({
    title,
    note: `By their number of ${noun}s.`,
    labels: [kind, `${capitalised(noun)}s`],
    bars: top.map(({ id, count }) => ({ name: nameOf(id), values: [count] })),
    format: whole,
  });
}

function bestRated({ contents, stats, nameOfItem, card }: ReportInputs): Markup {
  const { counts, rated } = stats.items;
  const candidates = [...rated.keys()].filter((item) => rated[item] > 0);
  const known = candidates.filter((item) => counts[item] >= card.minRatings.items);
  const best = (known.length > 0 ? known : candidates)
    .map((item) => ({ item, mean: shrunkMeanOf(stats, item) }))
    .sort((a, b) => b.mean - a.mean)
    .slice(0, LISTED);
  return barChart({
    title: "Best rated items",
    note: `By their mean, as if each had ${rounded(stats.priorRatings, 2)} average ratings more.`,
    labels: ["Item", "Discounted mean rating"],
    bars: best.map(({ item, mean }) => ({
      name: nameOfItem(contents.itemIds[item]),
      values: [mean],
      colour: COLOURS[1],
    })),
    format: (mean) => mean.toFixed(2),
  });
}
