// Keeps the dots of a scatter chart from hiding each other, and names some of them. All lengths are in pixels.
import { fitted, textWidth } from "./text-width.ts";

const WIDEST = 230;
/** From a dot to its label, and from the middle of a label to that of any other above or below it. */
const DISTANCE = { above: 13, beside: 4, lines: 30 };
/** A label may hide this many other dots. */
const MOST_HIDDEN = 1;

interface Dot {
  name: string;
  x: number;
  y: number;
}

/** Turning by it, a spiral covers a disc evenly. */
const GOLDEN_ANGLE = 2.39996;

/** Moves each dot along a spiral to the first place that is `gap` from all earlier dots, and that `fits`. */
export function spreadApart<Each extends Dot>(dots: Each[], gap: number, fits: (dot: Dot) => boolean): Each[] {
  const placed: Each[] = [];
  for (const dot of dots) {
    let moved = dot;
    for (
      let turn = 1;
      !fits(moved) || placed.some(({ x, y }) => (x - moved.x) ** 2 + (y - moved.y) ** 2 < gap ** 2);
      turn++
    ) {
      const [angle, distance] = [turn * GOLDEN_ANGLE, 0.5 * gap * Math.sqrt(turn)];
      moved = { ...dot, x: dot.x + distance * Math.cos(angle), y: dot.y + distance * Math.sin(angle) };
    }
    placed.push(moved);
  }
  return placed;
}

export interface Label extends Dot {
  text: string;
  centre: number;
  middle: number;
  halfWidth: number;
}

/** Goes through the dots in order, and puts each one's name on its clearest side, unless it would crowd another. */
export function placeLabels(dots: Dot[], width: number): Label[] {
  const labels: Label[] = [];
  const hidden = ({ centre, middle, halfWidth }: Label): number =>
    dots.filter(({ x, y }) => Math.abs(x - centre) < halfWidth && Math.abs(y - middle) < 10).length;
  const crowds = (a: Label, b: Label): boolean =>
    Math.abs(a.centre - b.centre) < a.halfWidth + b.halfWidth && Math.abs(a.middle - b.middle) < DISTANCE.lines;
  for (const dot of dots) {
    if (labels.some(({ x, y }) => Math.hypot(x - dot.x, y - dot.y) < DISTANCE.lines)) continue;
    const [clearest] = placesFor(dot, width)
      .filter((label) => !labels.some((other) => crowds(label, other)))
      .sort((a, b) => hidden(a) - hidden(b));
    if (clearest && hidden(clearest) <= MOST_HIDDEN) labels.push(clearest);
  }
  return labels;
}

/** Above or below the dot: centred on it, starting at it or ending at it. */
function placesFor(dot: Dot, width: number): Label[] {
  const text = fitted(dot.name, Math.min(WIDEST, width / 2));
  const halfWidth = textWidth(text) / 2 + DISTANCE.beside;
  return [0, 0.6, -0.6].flatMap((shift) => {
    const centre = Math.min(Math.max(dot.x + shift * halfWidth, halfWidth), width - halfWidth);
    return [1, -1].map((side) => ({ ...dot, text, halfWidth, centre, middle: dot.y + side * DISTANCE.above }));
  });
}
