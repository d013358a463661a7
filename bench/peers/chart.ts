import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { comparisonsOf, formatRatio, type Results, speedUp } from "./results.ts";

const ROW_HEIGHT = 20;
const [FASTER, SLOWER] = ["#2563a8", "#c2410c"];
const TITLE = "How many times as fast edge-als is as each peer";

/** An SVG file with a bar for each comparison, from level with the peer. */
export function drawChart(results: Results): string {
  const rows = comparisonsOf(results).map((one) => ({ label: `${one.peer}: ${one.task}`, ratio: speedUp(one) }));
  const ratios = rows.map(({ ratio }) => ratio);
  // Leaves room for the labels at the bars' ends.
  const domain = [Math.min(1, ...ratios.map((ratio) => ratio / 2.5)), 2.5 * Math.max(1, ...ratios)];
  const ticks = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000].filter(
    (tick) => tick >= domain[0] && tick <= domain[1],
  );
  const figure = { x: "ratio", y: "label", text: ({ ratio }: { ratio: number }): string => formatRatio(ratio) };
  const svg = Plot.plot({
    document: parseHTML("<html></html>").document,
    ariaLabel: TITLE,
    width: 820,
    height: rows.length * ROW_HEIGHT + 90,
    marginTop: 44,
    marginBottom: 46,
    marginLeft: 290,
    x: {
      type: "log",
      domain,
      ticks,
      tickFormat: formatRatio,
      grid: true,
      label: "The peer's time over ours (log scale)",
    },
    y: { domain: rows.map(({ label }) => label), label: null, tickSize: 0, padding: 0.3 },
    marks: [
      Plot.text([TITLE], { frameAnchor: "top-left", dy: -30, fontSize: 15, fontWeight: 600 }),
      Plot.barX(rows, { x1: 1, x2: "ratio", y: "label", fill: ({ ratio }) => (ratio < 1 ? SLOWER : FASTER) }),
      Plot.ruleX([1]),
      Plot.text(rows, { ...figure, filter: ({ ratio }) => ratio >= 1, textAnchor: "start", dx: 4 }),
      Plot.text(rows, { ...figure, filter: ({ ratio }) => ratio < 1, textAnchor: "end", dx: -4 }),
    ],
  });
  // An image does not take the page's colours, so it brings its own background.
  svg.setAttribute("style", "background: white; color: #1f2328; font-size: 12px");
  // Plot's own style sheet only fits a chart into a page.
  svg.querySelector("style")?.remove();
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  return `${svg.outerHTML}\n`;
}
