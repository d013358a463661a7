// This checkout's time over another's, for `train` and for warm queries. Both go through their own command lines.
// npm run bench -- compare CHECKOUT, where the other checkout has been installed and built.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { listIds } from "../../scripts/pack/open.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { Side } from "../../src/model/manifest.ts";
import { LISTS, MAIN_LISTS } from "../http/lists.ts";
import { publicFile, retailWithoutGuests } from "../support/data.ts";
import { median } from "../support/rounds.ts";

const TRAIN_ROUNDS = 9;
const QUERIES = 500;

if (process.argv.length !== 3) throw new Error("Name the checkout to compare with: npm run bench -- compare CHECKOUT");
const [ours, theirs] = [join(import.meta.dirname, "../.."), process.argv[2]].map((root) =>
  resolve(root, "scripts/cli.ts"),
);

const run = (cli: string, ...args: string[]): Promise<unknown> => promisify(execFile)(process.execPath, [cli, ...args]);

/** Prints the medians of both. They take turns to go first, so that neither gains from the other's work. */
async function race(
  label: string,
  rounds: number,
  work: (cli: string, round: number) => Promise<unknown>,
): Promise<void> {
  const times: Record<string, number[]> = { [ours]: [], [theirs]: [] };
  for (let round = 0; round < rounds; round++) {
    for (const cli of round % 2 ? [ours, theirs] : [theirs, ours]) {
      const started = performance.now();
      await work(cli, round);
      times[cli].push(performance.now() - started);
    }
  }
  const [own, other] = [median(times[ours]), median(times[theirs])];
  console.log(`  ${label.padEnd(18)}${(own / other).toFixed(2)}×: ${own.toFixed(2)} ms against ${other.toFixed(2)} ms`);
}

async function serve(cli: string, model: string): Promise<{ url: string; stop(): Promise<unknown> }> {
  const child = spawn(process.execPath, [cli, "serve", "--model", model, "--port", "0"], { stdio: "pipe" });
  const closed = once(child, "close");
  for await (const line of createInterface(child.stdout)) {
    const url = /(http:\/\/\S+)\/openapi\.json/.exec(line)?.[1];
    if (url) return { url, stop: async () => child.kill("SIGINT") && closed };
  }
  throw new Error(`${cli} serve ended early.`);
}

async function warmQueries(model: string): Promise<void> {
  const servers = { [ours]: await serve(ours, model), [theirs]: await serve(theirs, model) };
  try {
    for (const name of MAIN_LISTS) {
      const ids = await listIds(model, LISTS[name].about as Side);
      const ask = async (cli: string, turn: number): Promise<unknown> => {
        const response = await fetch(
          servers[cli].url + LISTS[name].path(ids[Math.floor((turn / QUERIES) * ids.length)]),
        );
        if (!response.ok) throw new Error(await response.text());
        return response.text();
      };
      for (const cli of [ours, theirs]) for (let turn = 0; turn < QUERIES; turn++) await ask(cli, turn);
      await race(name, QUERIES, ask);
    }
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
}

const scratch = createScratch();
for (const file of [publicFile("ml-1m/ratings.csv"), retailWithoutGuests(scratch.path)]) {
  console.log(file);
  await race("train", TRAIN_ROUNDS, (cli, round) =>
    run(cli, "train", file, "--out", join(scratch.path, `${round}-${Number(cli === ours)}`)),
  );
  // The other checkout trains it, since an earlier one may not read this one's format.
  const model = join(scratch.path, "model");
  await run(theirs, "train", file, "--out", model, "--no-validate");
  await warmQueries(model);
}
scratch.remove();
