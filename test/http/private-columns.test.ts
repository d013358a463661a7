// No route shows a private column to the public: of a new model, or of one that stored it as public.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { train } from "../../scripts/index.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { readManifest } from "../../scripts/pack/folder.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { encodeManifest, MANIFEST_FILE } from "../../src/model/manifest.ts";
import { generatedContents, packedModel } from "../support/models.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker } from "../support/worker.ts";

const FIXTURES = "test/fixtures/2";
const OWNER = { headers: { Authorization: "Bearer token" } };

async function trained(options = {}) {
  const out = join(await scratchFolder(), "model");
  const settings = { rank: 2, validate: false, threads: 1, quiet: true };
  await train(`${FIXTURES}/ratings.csv`, { ...settings, items: `${FIXTURES}/items.csv`, out, ...options });
  return out;
}

async function refreshed(model: string) {
  const folder = await scratchFolder();
  writeFileSync(join(folder, "next.csv"), "item,cost,year\n1,3.5,1999\n");
  await refreshModel({ model, items: join(folder, "next.csv"), out: join(folder, "model"), reporter: silent });
  return join(folder, "model");
}

async function serve(model: string, variables = {}) {
  const worker = await startWorker({ model, variables: { API_TOKEN: "token", ...variables } });
  onTestFinished(worker.stop);
  return worker;
}

test.each([
  ["a new model", trained],
  ["a stored model of format 2", async () => `${FIXTURES}/shop`],
  ["that model, refreshed", () => refreshed(`${FIXTURES}/shop`)],
])("%s keeps cost from the public by every road, but not from the owner or the default filter", async (_, make) => {
  const worker = await serve(await make(), { DEFAULT_FILTER: "cost > 0" });
  const text = async (path: string) => (await worker.fetch(path)).text();
  const whole = "fields=*&display=true&minRatings=0";
  for (const path of ["model", "items/1", `items/1/similar?${whole}`, `popular?${whole}`, "items?q=cafe&fields=*"]) {
    expect([path, await text(`/v1/${path}`)]).toEqual([path, expect.stringMatching(/^(?!.*cost).*"year"/is)]);
  }
  for (const rule of ["filter=NAME%3E1", "boost=NAME%3E1:2", "maxPer=NAME:1", "fields=NAME"]) {
    const [real, unknown] = await Promise.all(
      ["cost", "cosq"].map((name) => text(`/v1/popular?${rule.replace("NAME", name)}`)),
    );
    expect(unknown).toMatch(/^(?!.*cost).*no attribute/);
    expect(real.replace("cost", "cosq")).toBe(unknown);
  }
  const own = await worker.fetch("/v1/popular?filter=cost%3E1&fields=cost&minRatings=0", OWNER);
  expect([own.headers.get("Cache-Control"), (await own.json()).results[0].attributes]).toEqual([
    "private, no-store",
    { cost: expect.any(Number) },
  ]);
});

test("a new model shows cost if it is told to", async () => {
  const worker = await serve(await refreshed(await trained({ publicColumns: ["cost"] })));
  expect((await worker.json("/v1/items/1")).details.cost).toBe("3.5");
  expect((await worker.json("/v1/model")).attributes).toContainEqual({ name: "cost", type: "number" });
});

test("a model with no attributes, as in format 1, keeps what it shows but for secrets, also through a refresh", async () => {
  const contents = generatedContents({ users: 30, items: 40, rank: 2 });
  const shown = { stock: "7", grape: "Syrah" };
  const details = { ...shown, Supplier_Email: "zorn@example.com", unitCost: "2" };
  for (const item of contents.catalogue.values()) item.details = Object.entries(details);
  const model = await packedModel(contents);
  const {
    card: { version, format, attributes, ...card },
    layout,
    ...rest
  } = await readManifest(model);
  const bare = await encodeManifest({ ...rest, card, layout: { ...layout, attributes: undefined } });
  writeFileSync(join(model, MANIFEST_FILE), bare);

  const [id] = contents.catalogue.keys();
  const scratch = await scratchFolder();
  const [items, out] = [join(scratch, "next.csv"), join(scratch, "model")];
  writeFileSync(items, `item,stock,rack\n${id},7,B2\n`);
  await refreshModel({ model, items, out, reporter: silent });
  for (const folder of [model, out]) {
    const worker = await serve(folder);
    const path = `/v1/items/${encodeURIComponent(id)}`;
    expect((await worker.json(path)).details).toEqual(shown);
    expect((await worker.fetch(path, OWNER)).headers.get("Cache-Control")).toBe("private, no-store");
    expect((await worker.json(path, OWNER)).details).toMatchObject(details);
  }
});
