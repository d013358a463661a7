// What the event store takes, and what it adds to a warm list. The events are generated.
// npm run bench -- events [--tiny] [--models DIR]
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { listIds } from "../../scripts/pack/open.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { STORE_LIMITS } from "../../src/events/store/limits.ts";
import type { UserEvent } from "../../src/events/store/protocol.ts";
import { DEFAULT_PAGE } from "../../src/http/event-schemas.ts";
import { type LiveWorker, liveWorker } from "../support/live-worker.ts";
import { median } from "../support/rounds.ts";
import { timed } from "./measures.ts";
import { modelFolder } from "./models.ts";

const { values: flags } = parseArgs({ options: { tiny: { type: "boolean" }, models: { type: "string" } } });
const SIZE = flags.tiny
  ? { few: 1000, many: 3000, singles: 100, users: 3 }
  : { few: 10_000, many: 1_000_000, singles: 5000, users: 100 };
const EVENTS_A_USER = 20;
const AT_ONCE = 50;
const ROUNDS = 10;
const MERGING_MS = 2500;

const scratch = createScratch();
const model = await modelFolder(flags.tiny ? "tiny" : "62k-blend", flags.models ?? scratch.path);
const [users, items] = [await listIds(model, "users"), await listIds(model, "items")];
const random = seededRandom(1);
const anyItem = (): string => items[Math.floor(items.length * random() ** 3)];
let made = 0;

/** Each has an id, as a browser's would. */
function anyEvent(among: number): UserEvent {
  const user = `visitor-${String(Math.floor((random() * among) / EVENTS_A_USER)).padStart(36, "0")}`;
  return { user, item: anyItem(), type: "view", id: `event-${made++}` };
}

/** Returns the events stored in a second. */
async function post(worker: LiveWorker, count: number, size: number, among: number): Promise<number> {
  let left = count / size;
  async function client(): Promise<void> {
    while (left-- > 0) await worker.call("/v1/events", { events: Array.from({ length: size }, () => anyEvent(among)) });
  }
  return (1000 * count) / (await timed(() => Promise.all(Array.from({ length: size > 1 ? 2 : AT_ONCE }, client))));
}

const folders = { few: join(scratch.path, "few"), many: join(scratch.path, "many") };
const off = await liveWorker(model, undefined);
const [few, many] = [
  await liveWorker(model, { folder: folders.few }),
  await liveWorker(model, { folder: folders.many }),
];
await post(few, SIZE.few, STORE_LIMITS.batch, SIZE.few);
const inBatches = await post(many, SIZE.many, STORE_LIMITS.batch, SIZE.many);
const singly = await post(many, SIZE.singles, 1, SIZE.many);
console.log(
  `Events stored a second: ${inBatches.toFixed(0)} in batches of ${STORE_LIMITS.batch}, ${singly.toFixed(0)} one at a time.`,
);

const pathOf = (user: string): string => `/v1/users/${user}/recommendations`;
const [idle, active] = [users.slice(0, SIZE.users), users.slice(SIZE.users, 2 * SIZE.users)];
const histories = new Map(
  active.map((user) => [user, Array.from({ length: EVENTS_A_USER }, () => ({ item: anyItem() }))]),
);
for (const [user, history] of histories) {
  for (const worker of [few, many])
    await worker.call("/v1/events", { events: history.map((event) => ({ user, ...event })) });
}

/** With no store, a user's new events are posted with the request. */
const LISTS: Record<string, [users: string[], ask: (worker: LiveWorker, user: string) => Promise<unknown>]> = {
  "a user with no new events": [idle, (worker, user) => worker.call(pathOf(user))],
  [`a user with ${EVENTS_A_USER} new events`]: [
    active,
    (worker, user) => worker.call(pathOf(user), worker === off ? { history: histories.get(user) } : undefined),
  ],
  ...(!flags.tiny && { trending: [idle, (worker) => worker.call("/v1/trending")] }),
};

const table: Record<string, object> = {};
for (const [name, [asking, ask]] of Object.entries(LISTS)) {
  const times: number[][] = [[], [], []];
  for (const user of asking) {
    // The Workers take turns, and the first round only warms them.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [place, worker] of [off, few, many].entries()) {
        const time = await timed(() => ask(worker, user));
        if (round > 0) times[place].push(time);
      }
    }
  }
  const [without, withFew, withMany] = times.map(median);
  const figures = {
    "no store": without,
    [`${SIZE.few} events`]: withFew,
    [`${SIZE.many} events`]: withMany,
    extra: withFew - without,
    "many / few": withMany / withFew,
  };
  table[name] = Object.fromEntries(
    Object.entries(figures).map(([column, value]) => [column, Number(value.toFixed(2))]),
  );
}
console.log("Median milliseconds of a warm list");
console.table(table);

const afterChange: number[] = [];
for (const user of flags.tiny ? [] : idle.slice(0, ROUNDS)) {
  await post(many, STORE_LIMITS.batch, STORE_LIMITS.batch, SIZE.many);
  await sleep(MERGING_MS);
  // This list fetches the new trends behind its answer, and the next lays them over the model's.
  await many.call(pathOf(user));
  await sleep(MERGING_MS / 5);
  afterChange.push(await timed(() => many.call(pathOf(user))));
}
if (!flags.tiny) console.log(`The first list after the trends have changed: ${median(afterChange).toFixed(1)} ms`);

// The whole answer's time, with the shards' work and the client's, is more than the Worker's CPU time.
for (const limit of [DEFAULT_PAGE, STORE_LIMITS.page]) {
  const times: number[] = [];
  for (let round = 0; round < 3 * ROUNDS; round++)
    times.push(await timed(() => many.call(`/v1/events?limit=${limit}`)));
  console.log(`A page of ${limit} events of the log: ${median(times).toFixed(1)} ms`);
}

await Promise.all([off, few, many].map((worker) => worker.stop()));
const files = readdirSync(folders.many, { recursive: true, encoding: "utf8" }).filter((name) =>
  name.endsWith(".sqlite"),
);
const bytes = files.reduce((sum, name) => sum + statSync(join(folders.many, name)).size, 0);
console.log(`Bytes on the disk for each event: ${(bytes / (made - SIZE.few)).toFixed(0)}`);
scratch.remove();
