import { fileURLToPath } from "node:url";
import { EVERY_SHARD } from "../../src/events/store/protocol.ts";
import { bearer, ITEM, inSeconds, post, SECRETS, signed } from "../http/fixture.ts";
import { startWorker } from "../support/worker.ts";

export const OWNER = bearer(SECRETS.API_TOKEN);
export const WITH_TOKEN = { API_TOKEN: SECRETS.API_TOKEN };
const FAULTY = fileURLToPath(new URL("faulty-worker.ts", import.meta.url));

/** Every route of the store, with a good request about the user. */
export const STORE_ROUTES = {
  "POST /v1/events": (user, headers) => ["/v1/events", post({ user, item: ITEM, type: "view" }, headers)],
  "GET /v1/events": (_, headers) => ["/v1/events", { headers }],
  "POST /v1/users/:id/join": (user, headers) => [`/v1/users/${user}/join`, post({ visitor: "someone" }, headers)],
  "POST /v1/visitors": (_, headers) => ["/v1/visitors", { method: "POST", headers }],
  "GET /v1/users/:id/erasure": (user, headers) => [`/v1/users/${user}/erasure`, { headers }],
  "DELETE /v1/users/:id": (user, headers) => [`/v1/users/${user}`, { method: "DELETE", headers }],
};

export const asUser = async (sub: string) => bearer(await signed({ sub, exp: inSeconds(600) }));
export const idsOf = ({ results }) => results.map(({ id }) => id);

/** Calls a Worker as its owner. */
export function ownerOf(url: string) {
  async function json(path: string, init: RequestInit = { headers: OWNER }) {
    const response = await fetch(url + path, init);
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const ofUser = (user: string, rest = "") => `/v1/users/${encodeURIComponent(user)}${rest}`;
  return {
    get: (path: string) => json(path),
    send: (path: string, body: unknown) => json(path, post(body, OWNER)),
    async add(events: object[]) {
      const answers = [];
      for (let first = 0; first < events.length; first += 1000) {
        answers.push(await json("/v1/events", post({ events: events.slice(first, first + 1000) }, OWNER)));
      }
      return answers[0];
    },
    erase: (user: string) => json(ofUser(user), { method: "DELETE", headers: OWNER }),
    list: (user: string, query = "") => json(ofUser(user, `/recommendations${query}`)),
    /** Each item's rating or count. */
    async history(user: string) {
      const { results } = await json(ofUser(user, "/ratings?limit=100"));
      return Object.fromEntries(results.map(({ id, rating }) => [id, rating]));
    },
    async stored(limit = 10_000) {
      const events = [];
      for (let page = { next: "", more: true, events }; page.more; events.push(...page.events)) {
        page = await json(`/v1/events?limit=${limit}&after=${page.next}`);
      }
      return events;
    },
  };
}

export type LiveWorker = Awaited<ReturnType<typeof startLive>>;

/** The Worker with its event store. Its `faults` and `object` are those of faulty-worker.ts. */
export async function startLive(model?: string, { variables = {}, folder = undefined } = {}) {
  const all = { ...SECRETS, VISITOR_EVENTS: "true", ...variables };
  const worker = await startWorker({ model, variables: all, entry: FAULTY, events: { folder } });
  const object = (name: number | string, call: string, body?: string) =>
    worker.json(`/object/${name}/${call}`, { method: "POST", body });
  /** Makes the Worker read the pointer and the trends again, which is far quicker than a restart. */
  const reread = () => worker.json("/reread");
  return {
    ...worker,
    ...ownerOf(worker.url),
    faults: (faults: object) => worker.json("/faults", post(faults)),
    object,
    reread,
    /** Rings the shards' alarms now, and has the Worker read the new trends. */
    async mergeTrends() {
      await Promise.all(EVERY_SHARD.map((shard) => object(shard, "alarm")));
      await reread();
    },
  };
}

/** So many people view the item. */
export const crowd = (item: string, people: number, name = item) =>
  Array.from({ length: people }, (_, person) => ({ user: `${name}-fan-${person}`, item, type: "view" }));
