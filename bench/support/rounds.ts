export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median seconds of each piece of work. They take turns, so that a change in the machine's load falls on all. */
export function timeInTurns(works: (() => unknown)[], rounds: number): number[] {
  const times = works.map((): number[] => []);
  // The first round warms the compilers up, and is not counted.
  for (let round = 0; round <= rounds; round++) {
    for (const [index, work] of works.entries()) {
      const started = performance.now();
      work();
      if (round > 0) times[index].push((performance.now() - started) / 1000);
    }
  }
  return times.map(median);
}
