import * as Plot from "@observablehq/plot";
import type { Heading, Markup } from "../markup.ts";
import type { Axis } from "./axes.ts";
import { chartCard, type LegendKey } from "./draw.ts";

/** A line has at most this many points, and shows each as a dot where they are few. */
const MOST_POINTS = 120;
const MOST_DOTS = 24;

export type Point = [x: number, y: number];

export interface Line extends LegendKey {
  points: Point[];
  /** For a line to compare with, which is no measurement. */
  dashed?: boolean;
}

interface Lines extends Heading {
  x: Axis;
  y: Axis;
  lines: Line[];
  formats: [x: (value: number) => string, y: (value: number) => string];
}

export function lineMarks({ points, colour, dashed }: Line): Plot.Markish {
  if (dashed) return Plot.line(points, { stroke: colour, strokeDasharray: "4 4" });
  return [
    Plot.line(points, { stroke: colour, strokeWidth: 2 }),
    points.length <= MOST_DOTS ? Plot.dot(points, { fill: colour, r: 3 }) : undefined,
  ];
}

/** The first and the last are kept. */
export function thinned<Value>(values: Value[], most: number): Value[] {
  if (values.length <= most) return values;
  return Array.from({ length: most }, (_, place) => values[Math.round((place * (values.length - 1)) / (most - 1))]);
}

export function lineChart({ x, y, lines: full, formats: [formatX, formatY], ...heading }: Lines): Markup {
  const lines = full.map((line) => ({ ...line, points: thinned(line.points, MOST_POINTS) }));
  const measured = lines.filter(({ dashed }) => !dashed);
  const heights = measured.map(({ points }) => new Map(points));
  const places = [...new Set(heights.flatMap((line) => [...line.keys()]))].sort((a, b) => a - b);
  const cell = (value: number | undefined): string => (value === undefined ? "" : formatY(value));
  return chartCard({
    ...heading,
    legend: lines.length > 1 ? lines : undefined,
    drawing: { x, y, marks: lines.toReversed().map(lineMarks) },
    figures: {
      columns: [x.label.replace(" (log scale)", ""), ...measured.map(({ name }) => name)],
      rows: places.map((place) => [formatX(place), ...heights.map((line) => cell(line.get(place)))]),
    },
  });
}
