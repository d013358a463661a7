// Local workerd has no jurisdictions, so each is a set of objects under other names here.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { stubOf } from "../../src/events/store/location.ts";
import { post, problemDetail } from "../http/fixture.ts";
import { FIXTURES } from "../promises/fixture.ts";
import { scratchFolder } from "../support/scratch.ts";
import { type LiveWorker, OWNER, startLive } from "./support.ts";

const EVENT = { user: "u", item: "i", time: "2026-01-31T09:30:00.000Z" };

async function withWorker<Result>(folder: string, variables: object, use: (worker: LiveWorker) => Promise<Result>) {
  const worker = await startLive(undefined, { folder, variables: { EVENT_RETENTION_DAYS: "36500", ...variables } });
  return use(worker).finally(worker.stop);
}

/** What a post, a pull and an erasure are all refused with. */
async function refusalOf(worker: LiveWorker) {
  const calls = [
    ["/v1/events", post(EVENT, OWNER)],
    ["/v1/events", { headers: OWNER }],
    ["/v1/users/u", { method: "DELETE", headers: OWNER }],
  ];
  return [...new Set(await Promise.all(calls.map((call) => problemDetail(worker.fetch(...call), 503))))].join("|");
}

test("the first event settles the jurisdiction, and any other is then refused until it is put back", async () => {
  const folder = await scratchFolder();
  expect(await withWorker(folder, {}, (worker) => worker.stored())).toEqual([]);
  await withWorker(folder, { EVENT_JURISDICTION: "eu", EVENT_LOCATION: "weur" }, async (worker) => {
    await worker.add([EVENT]);
    expect(await worker.json("/hints")).toEqual(["weur"]);
  });
  expect(await withWorker(folder, {}, refusalOf)).toMatch(
    /^[^|]*"eu".*no jurisdiction.*Set EVENT_JURISDICTION to "eu"\.$/,
  );
  expect(await withWorker(folder, { EVENT_JURISDICTION: "us" }, refusalOf)).toMatch(/^[^|]*"eu".*"us"[^|]*$/);
  expect(await withWorker(folder, { EVENT_JURISDICTION: "europe" }, refusalOf)).toMatch(
    /^EVENT_JURISDICTION must be one of: eu, /,
  );
  expect(
    await withWorker(folder, { EVENT_JURISDICTION: "EU", EVENT_LOCATION: "eeur" }, (worker) => worker.stored()),
  ).toEqual([EVENT]);
});

test("a store of schema 1 is found, and not left behind", async () => {
  const folder = await scratchFolder();
  cpSync(join(FIXTURES, "2/live/store"), folder, { recursive: true });
  expect(await withWorker(folder, { EVENT_JURISDICTION: "eu" }, refusalOf)).toMatch(
    /^[^|]*Remove EVENT_JURISDICTION\.$/,
  );
  expect((await withWorker(folder, {}, (worker) => worker.stored())).length).toBeGreaterThan(5);
});

test("where there are jurisdictions, an object's id and stub come from that jurisdiction's namespace", () => {
  const namespace = (where: string) => ({
    idFromName: (name) => `${where}/${name}`,
    get: (id, options) => [where, id, options],
    jurisdiction: namespace,
  });
  const env = { EVENTS: namespace("anywhere"), EVENT_LOCATION: "weur" };
  expect(stubOf(env, "eu", "3")).toEqual(["eu", "eu/3", { locationHint: "weur" }]);
});
