import { once } from "node:events";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { SCHEMA_VERSION } from "../../src/events/store/database.ts";
import { EVERY_SHARD, placeAt, shardOf } from "../../src/events/store/protocol.ts";
import { RateLimit } from "../../src/events/store/rate-limit.ts";
import { parseTime } from "../../src/events/times.ts";
import { HOUR_MS, SERVING, startServer } from "../deploy/support.ts";
import { AWKWARD_IDS, awkwardModel, post, problemDetail } from "../http/fixture.ts";
import { CLI, runCli } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { type LiveWorker, OWNER, ownerOf, startLive, WITH_TOKEN } from "./support.ts";

let worker: LiveWorker;
beforeAll(async () => {
  worker = await startLive(await awkwardModel(), { folder: await scratchFolder() });
});
afterAll(() => worker.stop());

const storedOf = async (user: string) => (await worker.stored()).filter((event) => event.user === user);
const TIME = "2026-01-31T09:30:00.000Z";

test("one event, a batch and a bare list are stored as they were written", async () => {
  const full = { user: "u", item: "i", type: "purchase", time: TIME, rating: 4.5, quantity: 2, order: "#1", id: "e" };
  expect(await worker.send("/v1/events", full)).toEqual({ accepted: 1, duplicates: 0, dropped: 0 });
  await worker.send("/v1/events", [{ user: "u", item: 7, time: "2026-01-31 10:30+01:00", type: null, id: 1 }]);
  expect(await storedOf("u")).toEqual([full, { user: "u", item: "7", time: TIME, id: "1" }]);

  const texts = [...AWKWARD_IDS, "'); DROP TABLE events; --", "a\0b", "a\u2028b", " padded "];
  const events = texts.map((text) => ({
    user: text,
    item: text,
    type: text.slice(0, 50),
    order: text,
    id: text,
    time: TIME,
  }));
  await worker.add(events);
  expect(await worker.stored()).toEqual(expect.arrayContaining(events));
});

test.each([
  [{ item: undefined }, /`events\[1\].item` must be/],
  [{ user: "" }, /`events\[1\].user` must be/],
  [{ time: "yesterday" }, /ISO 8601/],
  [{ time: "2026-02-31" }, /^`events\[1\].time` must be [^.]*on a day that exists\.$/],
  [{ time: "2025-02-29T10:00:00+01:00" }, /a day that exists/],
  [{ time: "2026-04-31 10:00" }, /a day that exists/],
  [{ time: "0001-01-01" }, /after 1970/],
  [{ rating: "5" }, /must be a number/],
  [{ price: 5 }, /no fields but/],
  [{ item: "\ud800" }, /whole Unicode/],
])("a batch with %j is refused whole", async (fault, cause) => {
  const events = [
    { user: "refused", item: "i" },
    { user: "other", item: "i", ...fault },
  ];
  expect(await problemDetail(worker.fetch("/v1/events", post({ events }, OWNER)), 400)).toMatch(cause);
  expect(await storedOf("refused")).toEqual([]);
});

test("every day of four centuries is a time, and no other", () => {
  const two = (number: number) => String(number).padStart(2, "0");
  const days = Array.from(
    { length: 400 * 14 * 33 },
    (_, n) => `${1900 + Math.floor(n / (14 * 33))}-${two(Math.floor(n / 33) % 14)}-${two(n % 33)}`,
  );
  expect(
    days.filter((day) => Number.isNaN(parseTime(day)) === Boolean(new Date(day).toJSON()?.startsWith(day))),
  ).toEqual([]);
});

test("a batch has from 1 to 1,000 events, and a cursor must be one that was given", async () => {
  const batch = (length: number) =>
    worker.fetch("/v1/events", post({ events: Array(length).fill({ user: "many", item: "i" }) }, OWNER));
  expect(await problemDetail(batch(1001), 400)).toContain("at most 1000");
  expect(await problemDetail(batch(0), 400)).toContain("at least one");
  expect((await batch(1000)).status).toBe(200);
  expect(await problemDetail(worker.fetch("/v1/events?after=17", { headers: OWNER }), 400)).toContain("`next`");
});

test("an event with a known id, or with none and the same fields and given time, is stored once", async () => {
  const [user, item] = ["again", "i"];
  const events = [
    { user, item, id: "a" },
    { user, item, type: "view", time: TIME },
    { user, item, time: TIME },
    { user, item },
  ];
  expect(await worker.add([...events, events[0]])).toMatchObject({ accepted: 5, duplicates: 1 });
  const respelt = { ...events[1], time: "2026-01-31T10:30:00+01:00" };
  expect(await worker.add([...events, respelt, { ...events[0], user: "other" }])).toMatchObject({
    accepted: 6,
    duplicates: 4,
  });
  expect(await storedOf(user)).toHaveLength(5);
});

test("lines of one item and time are all kept if their ids differ, or with none their order, quantity or rating", async () => {
  const line = {
    user: "twins",
    item: "i",
    type: "purchase",
    time: "2024-02-29T09:30:00.000Z",
    order: "A",
    quantity: 1,
  };
  const differences = [
    {},
    { order: "B" },
    { order: undefined },
    { quantity: 2 },
    { rating: 3 },
    { id: "1" },
    { id: "2" },
  ];
  const lines = differences.map((fields) => ({ ...line, ...fields }));
  expect(await worker.add(lines)).toMatchObject({ accepted: 7, duplicates: 0 });
  expect(await worker.add([...lines, { ...line, item: "other", id: "1" }])).toMatchObject({ duplicates: 8 });
  expect(await storedOf("twins")).toEqual(lines);
});

test("pages of any size give the same log, and a cursor misses nothing after the last events were erased", async () => {
  expect(await worker.stored(37)).toEqual(await worker.stored());
  await worker.add([{ user: "last", item: "i" }]);
  const { next } = await worker.get("/v1/events?limit=10000");
  await worker.erase("last");
  await worker.restart();
  const user = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"].find(
    (id) => shardOf(id) === shardOf("last"),
  );
  await worker.add([{ user, item: "i", time: TIME }]);
  expect(await worker.get(`/v1/events?after=${next}`)).toMatchObject({
    events: [{ user }],
    removed: [{ cause: "erased" }],
    more: false,
  });
});

test("an event writes three rows, or four with an id, and a list reads only its user's", async () => {
  const user = "counted";
  const rowsOf = async (work: () => Promise<unknown>) => {
    await worker.object(shardOf(user), "rows");
    await work();
    return worker.object(shardOf(user), "rows");
  };
  await worker.add(Array.from({ length: 1000 }, (_, other) => ({ user: `other-${other}`, item: "i" })));
  expect((await rowsOf(() => worker.add([{ user, item: "i" }]))).written).toBe(3);
  expect((await rowsOf(() => worker.add([{ user, item: "i", id: "1" }]))).written).toBe(4);
  expect((await rowsOf(() => worker.add([{ user, item: "i", id: "1" }]))).written).toBe(0);
  expect((await rowsOf(() => worker.list(user))).read).toBeLessThan(10);
  // One for each event, and two for the mark.
  expect((await rowsOf(() => worker.erase(user))).written).toBe(2 + 2);
});

test("a store of another format is refused, and left as it is", async () => {
  const setVersion = async (version: number) => {
    await worker.object(shardOf("u"), "sql", `UPDATE notes SET value = '${version}' WHERE name = 'version'`);
    await worker.restart();
  };
  await setVersion(99);
  expect(await problemDetail(worker.fetch("/v1/events", post({ user: "u", item: "i" }, OWNER)), 503)).toContain(
    "format 99",
  );
  expect((await worker.list("u")).degraded).toBe(true);
  await setVersion(SCHEMA_VERSION);
  expect(await storedOf("u")).toHaveLength(2);
});

test("a shard that cannot reach the trends waits as long as its last event is old, or until the next one", async () => {
  const live = await startLive(undefined, { folder: await scratchFolder() });
  onTestFinished(live.stop);
  const shard = shardOf("u");
  await live.add([{ user: "u", item: "i" }]);
  await live.object(shard, "sql", `UPDATE events SET place = place - ${placeAt(2 * HOUR_MS)}`);
  await live.object("trends", "sql", "UPDATE notes SET value = '99' WHERE name = 'version'");
  await live.restart();
  const hoursToAlarm = async () => ((await live.object(shard, "next-alarm")) - Date.now()) / HOUR_MS;
  await live.object(shard, "alarm");
  expect(await hoursToAlarm()).toBeCloseTo(2, 1);
  await live.add([{ user: "u", item: "j" }]);
  expect(await hoursToAlarm()).toBeCloseTo(0, 1);
});

test("a burst keeps its object from hibernating, and so from losing the count, until the minute ends", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const limit = new RateLimit(60);
  expect([limit.take("light", 10), vi.getTimerCount()]).toEqual([true, 0]);
  expect([limit.take("heavy", 11), limit.take("heavy", 49), vi.getTimerCount()]).toEqual([true, true, 1]);
  vi.advanceTimersByTime(59_999);
  expect([limit.take("heavy", 1), vi.getTimerCount()]).toEqual([false, 1]);
  vi.advanceTimersByTime(1);
  expect([limit.take("heavy", 1), vi.getTimerCount()]).toEqual([true, 0]);
});

test("events go when their time is up, with no more traffic, and an erasure stays", async () => {
  const brief = await startLive(undefined, { variables: { EVENT_RETENTION_DAYS: String(2 / 86_400) } });
  try {
    await brief.erase("gone");
    await brief.add(Array(20).fill({ user: "u", item: "i", time: undefined }));
    await expect.poll(() => brief.stored(), { timeout: 60_000, interval: 250 }).toEqual([]);
    expect((await brief.add([{ user: "gone", item: "i", time: TIME }])).dropped).toBe(1);
  } finally {
    await brief.stop();
  }
  const before = await worker.stored();
  await Promise.all(EVERY_SHARD.map((shard) => worker.object(shard, "alarm")));
  expect(await worker.stored()).toEqual(before);
});

test("`serve` is killed among 2,000 posts: every acknowledged event is there, and a retry counts once", async () => {
  const args = [
    "serve",
    "--model",
    await awkwardModel(),
    "--port",
    "0",
    "--events",
    join(await scratchFolder(), "events"),
  ];
  async function serve() {
    const { child, url } = await startServer([process.execPath, CLI, ...args], { env: WITH_TOKEN, ready: SERVING });
    const closed = once(child, "close");
    // The whole group, so that workerd is killed with it.
    return { ...ownerOf(url), kill: () => process.kill(-child.pid, "SIGKILL") && closed };
  }
  const events = Array.from({ length: 2000 }, (_, id) => ({ user: `user-${id % 300}`, item: "i", id: String(id) }));
  const [first, acknowledged] = [await serve(), []];
  const second = await runCli(args);
  let killed: Promise<unknown>;
  // The server may be far ahead of its answers, so the last posts are held until just before the kill.
  const nearly = Promise.withResolvers();
  await Promise.allSettled(
    events.map(async (event, place) => {
      if (place >= 1900) await nearly.promise;
      await first.add([event]);
      if (acknowledged.push(event.id) === 499) nearly.resolve();
      if (acknowledged.length === 500) killed = first.kill();
    }),
  );
  await killed;
  expect(second.stderr).toContain("Another server is using");
  expect(acknowledged.length).toBeLessThan(2000);

  const again = await serve();
  try {
    const kept = new Set((await again.stored()).map(({ id }) => id));
    expect(acknowledged.filter((id) => !kept.has(id))).toEqual([]);
    await again.add(events);
    expect((await again.stored()).map(({ id }) => Number(id)).sort((a, b) => a - b)).toEqual([...events.keys()]);
  } finally {
    await again.kill();
  }
});
