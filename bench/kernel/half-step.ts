// Times one half-step of als-wr at rank 64: the kernel on one thread and on two, and its plain twin from the tests.
import { parseArgs } from "node:util";
import { formatTable, printLines } from "../../scripts/commands/output.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { AlsWrTrainer } from "../../scripts/fit/als/als-wr.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { describeMachine } from "../../scripts/shared/machine.ts";
import { alsWrSystem, conjugateGradient } from "../../test/kernel/twins.ts";
import { generateRatings, SHAPES } from "../support/generate.ts";
import { timeInTurns } from "../support/rounds.ts";

const SETTINGS = { rank: 64, seed: 1, lambda: 0.1, nonnegative: false, steps: 3 };

const { tiny } = parseArgs({ options: { tiny: { type: "boolean" } } }).values;
const rows = ratingMatrixOf(generateRatings(tiny ? SHAPES.tiny : SHAPES.small));
const pools = [new Pool(1), new Pool(2)];
await Promise.all(pools.map((pool) => pool.started));
const trainers = pools.map((pool) => new AlsWrTrainer(pool, rows, SETTINGS));
for (const trainer of trainers) trainer.halfStep("items", "users");

const { users, items } = trainers[0].vectorSet();
const [starts, vectors] = [users, items].map((matrix) =>
  Array.from({ length: matrix.rows }, (_, row) => Float64Array.from(matrix.read(row, 1))),
);

function plainHalfStep(): Float64Array[] {
  return starts.map((start, user) => {
    const [from, to] = [rows.offsets[user], rows.offsets[user + 1]];
    const neighbours = Array.from(rows.items.subarray(from, to), (item) => vectors[item]);
    const system = alsWrSystem(neighbours, Array.from(rows.values.subarray(from, to)), SETTINGS.lambda);
    return conjugateGradient(system, start, neighbours.length >= 2 * SETTINGS.rank ? 2 : 3);
  });
}

// Every run starts from the same vectors, or later ones would find their rows already solved.
const saved = trainers[0].state()[0].slice();
const kernelHalfSteps = trainers.map((trainer) => (): void => {
  trainer.state()[0].set(saved);
  trainer.halfStep("users", "items");
});
const [plain, one, two] = timeInTurns([plainHalfStep, ...kernelHalfSteps], tiny ? 1 : 15);
await Promise.all(pools.map((pool) => pool.close()));

const milliseconds = (seconds: number): string => (seconds * 1000).toFixed(1);
printLines(
  formatTable(
    [{ title: "Half-step" }, { title: "ms", align: "right" }, { title: "Speed" }],
    [
      ["plain twin, f64", milliseconds(plain), ""],
      ["SIMD, one thread", milliseconds(one), `${(plain / one).toFixed(2)}× the twin`],
      ["SIMD, two threads", milliseconds(two), `${(one / two).toFixed(2)}× one thread`],
    ],
  ),
  JSON.stringify(describeMachine()),
);
