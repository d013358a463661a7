// A map of the popular items, on which a reader can see whether the model's neighbourhoods make sense.
import * as Plot from "@observablehq/plot";
import { whole } from "../../../../src/explorer/wording.ts";
import type { Axis } from "../charts/axes.ts";
import { BASELINE_COLOUR, COLOURS, chartCard, type Drawing, type LegendKey, MARGIN, WIDTH } from "../charts/draw.ts";
import { placeLabels, spreadApart } from "../charts/scatter.ts";
import { largestFirst, type ReportInputs } from "../inputs.ts";
import { grid } from "../markup.ts";
import type { Section } from "../page.ts";
import { layOut } from "../tsne.ts";
import { clipped } from "../wording.ts";

const MOST_ITEMS = 300;
const LEAST_ITEMS = 5;
/** In pixels, between the outermost dots and the frame. */
const BORDER = 22;

interface Mapped {
  name: string;
  colour: string;
  place: [x: number, y: number];
}

export function mapSection({ card, contents, stats, nameOfItem }: ReportInputs): Section | undefined {
  const by = contents.taste ? "taste" : "rating";
  const matrix = contents[by]?.items;
  if (!matrix || matrix.rows < LEAST_ITEMS) return undefined;
  const items = [...largestFirst(stats.items.counts).subarray(0, MOST_ITEMS)];
  const ids = items.map((item) => contents.itemIds[item]);
  const places = layOut(items.map((item) => matrix.read(item, 1).slice()));
  const categories = ids.map((id) => contents.catalogue?.get(id)?.categories ?? []);
  const keys = colourKeys(categories);
  // The rarest of an item's categories says the most about it.
  const keyOf = (point: number): LegendKey | undefined => keys.findLast(({ name }) => categories[point].includes(name));
  const mapped = ids.map((id, point) => ({
    name: nameOfItem(id),
    colour: keyOf(point)?.colour ?? (keys.length > 0 ? BASELINE_COLOUR : COLOURS[0]),
    place: places[point],
  }));
  const legend = [...keys, { name: "Other", colour: BASELINE_COLOUR }]
    .filter(({ colour }) => keys.length > 0 && mapped.some((item) => item.colour === colour))
    .map(({ name, colour }) => ({ name: clipped(name, 40), colour }));
  const counted = card.counts.ratings !== undefined;
  const chart = chartCard({
    title: counted ? `The ${whole(ids.length)} most popular items` : `The first ${whole(ids.length)} items`,
    note:
      `Items that are alike by ${by} lie close together; long distances mean little. ` +
      (keys.length > 0 ? "The colours are the catalogue's, and played no part in the layout." : ""),
    wide: true,
    legend,
    drawing: drawMap(mapped, WIDTH, 460, 3),
    wideDrawing: drawMap(mapped, 1100, 660, 4.5),
    figures: {
      columns: ["Item", "Across", "Up"],
      rows: mapped.map(({ name, place }) => [name, ...place.map((value) => value.toFixed(2))]),
    },
  });
  return { title: "A map of the items", content: grid(chart) };
}

/** The commonest categories on the map, commonest first. One that nearly all items have tells none apart. */
function colourKeys(categories: string[][]): LegendKey[] {
  const counts = new Map<string, number>();
  for (const name of categories.flat()) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts]
    .filter(([, count]) => count < 0.9 * categories.length)
    .sort((a, b) => b[1] - a[1])
    .slice(0, COLOURS.length)
    .map(([name], place) => ({ name, colour: COLOURS[place] }));
}

/** The axes run in pixels, so that labels can be kept apart before they are drawn. */
function drawMap(items: Mapped[], width: number, height: number, radius: number): Drawing {
  const [across, up] = [width - 4, height - MARGIN.top - MARGIN.bottom];
  const inside = (share: number, length: number): number => 2 * BORDER + share * (length - 4 * BORDER);
  const exact = items.map(({ name, colour, place }) => ({
    name,
    colour,
    x: inside(place[0], across),
    y: inside(place[1], up),
  }));
  const dots = spreadApart(exact, 2 * radius, ({ x, y }) => Math.min(x, y, across - x, up - y) >= BORDER);
  const labels = placeLabels(dots, across);
  const axis = (label: string, length: number): Axis => ({ label, domain: [0, length], ticks: [], format: String });
  const position = { x: "x", y: "y" };
  return {
    width,
    height,
    x: axis("First t-SNE dimension (no unit)", across),
    y: axis("Second t-SNE dimension (no unit)", up),
    marks: [
      Plot.frame({ stroke: "var(--line)", r: 6 }),
      Plot.dot(dots, { ...position, r: radius, fill: "colour", fillOpacity: 0.8, title: "name" }),
      Plot.dot(labels, { ...position, r: radius + 0.5, stroke: "var(--ink)", strokeWidth: 1, pointerEvents: "none" }),
      Plot.text(labels, {
        x: "centre",
        y: "middle",
        text: "text",
        fill: "var(--ink)",
        stroke: "var(--card)",
        strokeWidth: 3,
        pointerEvents: "none",
      }),
    ],
  };
}
