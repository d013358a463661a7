// Horizontal bars, each under its name, so that a long title has the chart's whole width.
import * as Plot from "@observablehq/plot";
import type { Heading, Markup } from "../markup.ts";
import { type Axis, countAxis, linearAxis } from "./axes.ts";
import { COLOURS, chartCard, type LegendKey, MARGIN, sideMargins, WIDTH } from "./draw.ts";
import { fitted, textWidth } from "./text-width.ts";

/** In pixels: the line of text above the bars, one bar, and the gap below them. */
const ROW = { text: 17, bar: 8, gap: 7 };

export interface Bar {
  name: string;
  /** One for each series. */
  values: number[];
  colour?: string;
}

interface Bars extends Heading {
  /** What the names are, and what the values are. */
  labels: [names: string, values: string];
  bars: Bar[];
  format(value: number): string;
  series?: LegendKey[];
  /** What the bars' own colours mean, where there are no series. */
  legend?: LegendKey[];
}

export function barChart({ labels: [kind, measure], bars, format, series, legend = series, ...heading }: Bars): Markup {
  const all = bars.flatMap(({ values }) => values);
  const x = all.every((value) => Number.isInteger(value) && value >= 0)
    ? countAxis(measure, all)
    : linearAxis(measure, [0, ...all]);
  const rowHeight = ROW.text + ROW.bar * (series?.length ?? 1) + ROW.gap;
  const y: Axis = { label: kind, domain: [rowHeight * bars.length, 0], ticks: [], format: String };
  const { marginLeft, marginRight } = sideMargins(x, y);

  const texts = bars.map(({ name, values }, row) => {
    const figure = values.map(format).join(" against ");
    const room = WIDTH - marginLeft - marginRight - textWidth(figure) - 8;
    return { name: fitted(name, room), figure, y: row * rowHeight + ROW.text / 2 };
  });
  const shapes = bars.flatMap(({ name, values, colour = COLOURS[0] }, row) =>
    values.map((value, place) => {
      const y = row * rowHeight + ROW.text + place * ROW.bar;
      return {
        value,
        y,
        end: y + ROW.bar - 1,
        fill: series?.[place].colour ?? colour,
        tip: `${name}: ${format(value)}`,
      };
    }),
  );
  const track = { y1: "y", y2: "end", r: 2 };
  const marks = [
    Plot.rect(shapes, { ...track, fill: "var(--inset)" }),
    Plot.rect(shapes, { ...track, x1: 0, x2: "value", fill: "fill", title: "tip" }),
    Plot.text(texts, { y: "y", text: "name", frameAnchor: "left", fill: "var(--ink)" }),
    Plot.text(texts, { y: "y", text: "figure", frameAnchor: "right" }),
  ];
  return chartCard({
    ...heading,
    legend,
    drawing: { x, y, marks, height: y.domain[0] + MARGIN.top + MARGIN.bottom },
    figures: {
      columns: [kind, ...(series?.map(({ name }) => name) ?? [measure])],
      rows: bars.map(({ name, values }) => [name, ...values.map(format)]),
    },
  });
}
