// Ticks are chosen here and not by Plot, since the margins must be known to fit them.
import { brief } from "../wording.ts";

export interface Axis {
  label: string;
  type?: "log";
  domain: [number, number];
  ticks: number[];
  format(tick: number): string;
}

/** The multiples of 1, 2 or 5 times a power of ten that cover a range in at most about `count` steps. */
export function roundSteps(least: number, most: number, count: number, smallestStep = 0): number[] {
  if (most - least <= 1e-6 * Math.abs(most)) {
    const room = Math.abs(most) / 10 || 1;
    return roundSteps(least === 0 ? 0 : least - room, most + room, count, smallestStep);
  }
  const wanted = Math.max((most - least) / count, smallestStep);
  const power = 10 ** Math.floor(Math.log10(wanted));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= wanted * (1 - 1e-9)) ?? 10);
  const [first, last] = [Math.floor(least / step + 1e-9), Math.ceil(most / step - 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, place) => Number(((first + place) * step).toPrecision(12)));
}

/** Beside 10k, 8000 is 8k. */
export function formatBeside(values: number[]): Axis["format"] {
  const large = values.some((value) => value >= 1e4);
  return (tick) => (large && tick >= 1000 && tick < 1e4 ? `${brief(tick / 1000)}k` : brief(tick));
}

export function linearAxis(label: string, values: number[], smallestStep = 0): Axis {
  const ticks = roundSteps(Math.min(...values), Math.max(...values), 6, smallestStep);
  return { label, domain: [ticks[0], ticks[ticks.length - 1]], ticks, format: formatBeside(ticks) };
}

/** Whole numbers, from zero. */
export function countAxis(label: string, counts: number[]): Axis {
  return linearAxis(label, [0, ...counts], 1);
}

/** Powers of ten from 1, with a tick between them where they are few. */
export function logAxis(label: string, most: number): Axis {
  const top = Math.max(most, 10);
  const powers = Array.from({ length: 1 + Math.floor(Math.log10(top)) }, (_, power) => 10 ** power);
  const ticks = top < 1000 ? powers.flatMap((power) => [power, 3 * power]).filter((tick) => tick <= top) : powers;
  return { label: `${label} (log scale)`, type: "log", domain: [1, top], ticks, format: formatBeside(ticks) };
}

/** Evenly spaced places 0, 1, 2 and so on, each with a name, and `room` places to spare at both ends. */
export function stepAxis(label: string, names: string[], room = 0.5): Axis {
  return { label, domain: [-room, names.length - 1 + room], ticks: [...names.keys()], format: (tick) => names[tick] };
}
