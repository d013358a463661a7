// Runs that write one model folder at once.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { readCard } from "../../scripts/pack/folder.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { withOutFolder } from "../../scripts/pack/out-folder.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { BOUTIQUE_OPTIONS, boutiqueEvents } from "../support/boutique.ts";
import { startCli } from "../support/cli.ts";
import { secretiveShop } from "../support/secretive-shop.ts";

let cwd: string;
let model: string;
beforeEach(async () => {
  cwd = await secretiveShop();
  model = join(cwd, "model");
});

function priceFile(item: string) {
  writeFileSync(join(cwd, `${item}.csv`), `item,price\n${item},999\n`);
  return join(cwd, `${item}.csv`);
}

const refresh = (item: string) => refreshModel({ model, items: priceFile(item), threads: 1, reporter: silent });
const dearItems = async () =>
  (await (await openModel(model)).popular({ filter: "price = 999" })).results.map(({ id }) => id).sort();

/** Starts the commands while the folder is taken, so that they all go for it at once. */
async function afterWaiting(...calls: string[][]) {
  const { version } = await readCard(model);
  const runs = await withOutFolder(model, silent, async () => {
    const started = calls.map((args) => startCli(args, { cwd, env: { API_TOKEN: "token" } }));
    for (const { output } of started)
      await expect.poll(() => output.stderr, { timeout: 60_000 }).toContain("Waiting for another run");
    expect((await readCard(model)).version).toBe(version);
    return started;
  });
  return Promise.all(runs.map(async ({ done }) => (await done).code));
}

test("every refresh lands, from several processes or from one, and no lock is left", async () => {
  expect(await afterWaiting(...["p0", "p1"].map((item) => ["refresh", "--items", priceFile(item)]))).toEqual([0, 0]);
  await Promise.all(["p2", "p3"].map(refresh));
  expect(await dearItems()).toEqual(["p0", "p1", "p2", "p3"]);
  expect(readdirSync(cwd).filter((name) => name.includes("lock"))).toEqual([]);
});

test("a refresh that starts during a training lands on the new model", async () => {
  let refreshing: ReturnType<typeof refresh>;
  function* events() {
    refreshing = refresh("p0");
    yield* boutiqueEvents();
  }
  const options = { ...BOUTIQUE_OPTIONS, rank: 3, validate: false, items: join(cwd, "items.csv"), out: model };
  const { version } = await train(events(), options);
  expect([(await refreshing).previous, await dearItems()]).toEqual([version, ["p0"]]);
});

test("retrain and import-spark wait before they read anything", async () => {
  const calls = [
    ["retrain", "--local", "--config", "missing.toml", "--url", "http://127.0.0.1:1"],
    ["import-spark", "missing"],
  ];
  expect(await afterWaiting(...calls)).not.toContain(0);
});
