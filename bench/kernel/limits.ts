// One core's peak for 128-bit multiply and add, its memory bandwidth, and each kernel as a share of what they allow.
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { formatTable, printLines } from "../../scripts/commands/output.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { AlsWrTrainer } from "../../scripts/fit/als/als-wr.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { kernelModule, threadedModule } from "../../scripts/shared/kernel-module.ts";
import { describeMachine } from "../../scripts/shared/machine.ts";
import { Kernel, type Pointer } from "../../src/kernel/kernel.ts";
import { generateRatings, SHAPES } from "../support/generate.ts";
import { timeInTurns } from "../support/rounds.ts";

const WIDTH = 64;
/** Far more than any cache holds. */
const TABLE_ROWS = 1 << 21;
const TABLE_BYTES = TABLE_ROWS * WIDTH * 4;
const PAGE_ROWS = 256;
const ROUNDS = 10_000_000;

interface Peaks {
  multiplyAdd(rounds: number, factor: number): number;
  read(start: Pointer, bytes: number): number;
}

interface Scans {
  scoreFloats(rows: Pointer, count: number, width: number, query: Pointer, scores: Pointer): void;
}

interface Work {
  name: string;
  /** The multiply-adds that the method needs, and the bytes that it must fetch from beyond the caches. */
  products: number;
  bytes: number;
  run(): unknown;
}

/** The peaks fuse their multiply-adds if the kernel does. */
async function compilePeaks(): Promise<WebAssembly.Module> {
  const features = threadedModule() === kernelModule("kernel-threads") ? "simd,threads" : "simd,threads,relaxed-simd";
  const flags = `-O3 --runtime stub --enable ${features} --importMemory --sharedMemory --maximumMemory 65536`;
  let binary = new Uint8Array();
  const { error } = await asc.main(
    ["peaks.ts", "-o", "peaks.wasm", "--baseDir", join(import.meta.dirname, "assembly"), ...flags.split(" ")],
    {
      writeFile(_, contents) {
        if (typeof contents !== "string") binary = contents.slice();
      },
    },
  );
  if (error) throw error;
  return new WebAssembly.Module(binary);
}

const pool = new Pool(1);
const { kernel, functions } = pool;
const peaks = new Kernel(await compilePeaks(), kernel.memory).functions<Peaks>();
const [table, out] = [kernel.allocate(TABLE_BYTES), kernel.zeros(PAGE_ROWS * PAGE_ROWS)];
kernel.floats(table, TABLE_BYTES / 4).fill(0.01);

/** Calls `visit` with each page of the table's first rows. */
function eachPage(rows: number, visit: (page: Pointer) => void): () => void {
  return () => {
    for (let row = 0; row < rows; row += PAGE_ROWS) visit(table + row * WIDTH * 4);
  };
}

/** A pass takes a dot product with each neighbour and then adds it up, but the last pass only takes the product. */
function halfStep(shape: "small" | "dense"): Work {
  const trainer = new AlsWrTrainer(pool, ratingMatrixOf(generateRatings(SHAPES[shape])), {
    rank: WIDTH,
    seed: 1,
    lambda: 0.1,
    nonnegative: false,
  });
  const { offsets, rows } = trainer.items;
  let products = 0;
  for (let item = 0; item < rows; item++) {
    const count = offsets[item + 1] - offsets[item];
    products += WIDTH * (count * (count >= 2 * WIDTH ? 5 : 7) + Math.min(count, 32));
  }
  const saved = trainer.state()[1].slice();
  return {
    name: `als-wr half-step, ${shape}`,
    products,
    bytes: offsets[rows] * (shape === "dense" ? 8 + WIDTH * 4 : 8),
    run() {
      trainer.state()[1].set(saved);
      trainer.halfStep("items", "users");
    },
  };
}

const works: Work[] = [
  { name: "peak of multiply and add", products: 40 * ROUNDS, bytes: 0, run: () => peaks.multiplyAdd(ROUNDS, 0.5) },
  { name: "peak of reading", products: 0, bytes: TABLE_BYTES, run: () => peaks.read(table, TABLE_BYTES) },
  {
    name: "Gram matrix",
    products: (TABLE_ROWS * WIDTH * (WIDTH + 1)) / 2,
    bytes: TABLE_BYTES,
    run: eachPage(TABLE_ROWS, (page) => functions.addGram(page, PAGE_ROWS, WIDTH, out)),
  },
  {
    name: "rotation and batch scoring",
    products: (TABLE_ROWS / 4) * WIDTH * WIDTH,
    bytes: TABLE_BYTES / 4,
    run: eachPage(TABLE_ROWS / 4, (page) => functions.scoreTiles(page, PAGE_ROWS, WIDTH, table, WIDTH / 8, out)),
  },
  {
    name: "one query's scan, f32",
    products: TABLE_ROWS * WIDTH,
    bytes: TABLE_BYTES,
    run: eachPage(TABLE_ROWS, (page) => kernel.functions<Scans>().scoreFloats(page, PAGE_ROWS, WIDTH, table, out)),
  },
  halfStep("small"),
  halfStep("dense"),
];
const seconds = timeInTurns(
  works.map(({ run }) => run),
  7,
);
await pool.close();

const [productRate, byteRate] = [works[0].products / seconds[0], works[1].bytes / seconds[1]];
const cells = works.map(({ name, products, bytes }, index) => {
  const [computing, reading] = [products / productRate, bytes / byteRate];
  const rates = [products, bytes].map((amount) => (amount / seconds[index] / 1e9).toFixed(1));
  const share = `${Math.round((100 * Math.max(computing, reading)) / seconds[index])}%`;
  return [name, ...rates, share, computing > reading ? "arithmetic" : "memory"];
});
const figures = ["G multiply-adds/s", "GB/s", "Share"].map((title) => ({ title, align: "right" as const }));
printLines(
  formatTable([{ title: `One thread, rank ${WIDTH}` }, ...figures, { title: "Limit" }], cells),
  JSON.stringify(describeMachine()),
);
