import * as Plot from "@observablehq/plot";
import { whole } from "../../../../src/explorer/wording.ts";
import type { HistogramBar } from "../../../data/profile.ts";
import type { Heading, Markup } from "../markup.ts";
import { brief } from "../wording.ts";
import { countAxis, formatBeside, roundSteps, stepAxis } from "./axes.ts";
import { COLOURS, chartCard } from "./draw.ts";

const MOST_BARS = 20;

interface Histogram extends Heading {
  labels: [values: string, counts: string];
  bars: HistogramBar[];
  colour?: string;
}

/** Single values are named under their bars, and ranges at their edges. */
export function histogram({ labels: [kind, counted], bars, colour = COLOURS[0], ...heading }: Histogram): Markup {
  const levels = bars.every(({ from, to }) => from === to);
  const edges = [...bars.map(({ from }) => from), ...(levels ? [] : [bars[bars.length - 1].to])];
  const shapes = bars.map(({ from, to, count }, place) => {
    const name = levels ? brief(from) : `${brief(from)} to ${brief(to)}`;
    const left = levels ? place - 0.5 : place;
    return { name, count, left: left + 0.06, right: left + 0.94, tip: `${name}: ${whole(count)}` };
  });
  const counts = bars.map(({ count }) => count);
  return chartCard({
    ...heading,
    drawing: {
      x: stepAxis(kind, edges.map(formatBeside(edges)), levels ? 0.5 : 0),
      y: countAxis(counted, counts),
      marks: [Plot.rect(shapes, { x1: "left", x2: "right", y1: 0, y2: "count", ry2: 2, fill: colour, title: "tip" })],
    },
    figures: { columns: [kind, counted], rows: shapes.map(({ name, count }) => [name, whole(count)]) },
  });
}

/** Even bars, or bars that grow tenfold in two steps where a long tail would leave all but the first empty. */
export function binned(values: ArrayLike<number>): { bars: HistogramBar[]; growing: boolean } {
  const sorted = Float64Array.from(values).sort();
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const growing = least >= 0 && most >= 100 && most < 1e10 && most > 10 * sorted[Math.floor(0.9 * sorted.length)];
  const edges = growing
    ? growingEdges(least, most)
    : roundSteps(least, most, MOST_BARS, sorted.every(Number.isInteger) ? 1 : 0);
  const bars = edges.slice(1).map((to, place) => ({ from: edges[place], to, count: 0 }));
  let place = 0;
  for (const value of sorted) {
    while (place < bars.length - 1 && value >= bars[place].to) place++;
    bars[place].count++;
  }
  return { bars, growing };
}

function growingEdges(least: number, most: number): number[] {
  const edges = [0];
  for (let power = 1; edges[edges.length - 1] < most; power *= 10) edges.push(power, 3 * power);
  return edges.filter((_, place) => !(edges[place + 1] <= least) && !(edges[place - 1] >= most));
}
