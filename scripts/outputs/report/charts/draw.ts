// Draws with Observable Plot, and gives SVG that scales with its card and takes its colours from the page.
import * as Plot from "@observablehq/plot";
import { html, raw } from "hono/html";
import { parseHTML } from "linkedom";
import { card, type Heading, type HtmlContent, type HtmlTable, type Markup, table } from "../markup.ts";
import type { Axis } from "./axes.ts";
import { FONT_SIZE, fitted, textWidth } from "./text-width.ts";

/** About a card's inner width on a phone and in a row of three, so that text is drawn near its true size. */
export const WIDTH = 340;
const HEIGHT = 220;
export const MARGIN = { top: 28, bottom: 46 };
const TICK_GAP = 8;

export const COLOURS = ["accent", "gold", "violet", "blue", "rose", "olive"].map((name) => `var(--${name})`);
export const BASELINE_COLOUR = "var(--faint)";

export interface LegendKey {
  name: string;
  colour: string;
}

export interface Drawing {
  x: Axis;
  y: Axis;
  marks: Plot.Markish[];
  width?: number;
  height?: number;
}

export interface Chart extends Heading {
  drawing: Drawing;
  /** Shown instead where the card is as wide as a page. */
  wideDrawing?: Drawing;
  legend?: LegendKey[];
  /** The same figures, for those who want them exactly or cannot see the chart. */
  figures: HtmlTable;
}

const { document } = parseHTML("<html></html>");

export function chartCard({ drawing, wideDrawing, legend = [], figures, ...heading }: Chart): Markup {
  const keys = legend.map(({ name, colour }) => html`<li style="--key:${colour}"><bdi>${name}</bdi></li>`);
  const { title } = heading;
  const pictures: HtmlContent = wideDrawing
    ? [svg(title, drawing, "chart when-narrow"), svg(title, wideDrawing, "chart when-wide")]
    : svg(title, drawing, "chart");
  return card(
    heading,
    pictures,
    keys.length > 0 && html`<ul class="legend">${keys}</ul>`,
    html`<details><summary>Figures</summary>${table(title, figures)}</details>`,
  );
}

/** Every second, third or later tick, until the widest fits between two. */
function spacedTicks({ ticks, format, domain, type }: Axis, length: number): number[] {
  if (ticks.length < 2) return ticks;
  const place = type === "log" ? Math.log : Number;
  const between = (length * (place(ticks[1]) - place(ticks[0]))) / (place(domain[1]) - place(domain[0]));
  const stride = Math.ceil((widestTick(ticks, format) + TICK_GAP) / between);
  return ticks.filter((_, index) => index % stride === 0);
}

function widestTick(ticks: number[], format: Axis["format"]): number {
  return Math.max(0, ...ticks.map((tick) => textWidth(format(tick))));
}

/** The room at each side, which the ticks' text needs. */
export function sideMargins(x: Axis, y: Axis): { marginLeft: number; marginRight: number } {
  const overhang = (ticks: number[]): number => Math.ceil(widestTick(ticks, x.format) / 2) + 2;
  return {
    marginLeft: Math.max(
      Math.ceil(widestTick(y.ticks, y.format)) + (y.ticks.length > 0 ? 10 : 0),
      overhang(x.ticks.slice(0, 1)),
    ),
    marginRight: overhang(x.ticks.slice(-1)),
  };
}

function svg(title: string, drawing: Drawing, className: string): Markup {
  const { x, y, marks, width = WIDTH, height = HEIGHT } = drawing;
  const margins = sideMargins(x, y);
  const xTicks = spacedTicks(x, width - margins.marginLeft - margins.marginRight);
  const scale = ({ type, domain, label, format }: Axis, ticks: number[]): Plot.ScaleOptions => ({
    type: type ?? "linear",
    domain,
    ticks,
    tickFormat: format,
    tickSize: 0,
    label: fitted(label, width - 60),
    labelArrow: "none",
  });
  const picture = Plot.plot({
    document,
    width,
    height,
    ...margins,
    marginTop: MARGIN.top,
    marginBottom: MARGIN.bottom,
    x: { ...scale(x, xTicks), tickPadding: 11, labelAnchor: "center", labelOffset: MARGIN.bottom - 4 },
    y: { ...scale(y, y.ticks), tickPadding: 7, labelAnchor: "top" },
    marks: [Plot.ruleY(y.ticks, { stroke: "var(--line)" }), ...marks],
  });
  return raw(asImage(picture, { class: className, "aria-label": title }));
}

/** One image with one name. The page's style sheet stands in for the one that Plot puts into each chart. */
function asImage(picture: Element, attributes: Record<string, string>): string {
  picture.querySelector("style")?.remove();
  for (const group of picture.querySelectorAll("[aria-label]")) {
    group.setAttribute("data-mark", group.getAttribute("aria-label") ?? "");
    group.removeAttribute("aria-label");
  }
  const all = { ...attributes, role: "img", viewBox: picture.getAttribute("viewBox"), "font-size": FONT_SIZE };
  const written = Object.entries(all).map(([name, value]) => html` ${name}="${value}"`);
  return `<svg${written.join("")} text-anchor="middle">${picture.innerHTML}</svg>`;
}
