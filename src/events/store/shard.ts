// The events of one shard's users, as a log in which each entry has a later place than all before it.
import { TIMELINE_EVENTS } from "../../model/histories.ts";
import { typeNamed } from "../event-types.ts";
import { parseTime } from "../history-events.ts";
import type { StoreDatabase } from "./database.ts";
import { STORE_LIMITS } from "./limits.ts";
import { markOf } from "./marks.ts";
import {
  type Added,
  type CallAnswer,
  type CallRequest,
  type LiveUser,
  type LogEntry,
  placeAt,
  type Removal,
  type StoredEvent,
  type UserEvent,
} from "./protocol.ts";

/** Longer pages would hold up the shard's other callers. */
const ROWS_AT_ONCE = 5000;

type Nullable<Fields> = { [Name in keyof Fields]-?: Exclude<Fields[Name], undefined> | null };
type LogRow = Nullable<Omit<UserEvent, "time">> & { place: number; time: number };

const COLUMNS = 'place, user, item, type, time, rating, quantity, "order", id';

function eventOf({ place, ...columns }: LogRow): StoredEvent {
  const fields = Object.entries({ ...columns, time: new Date(columns.time).toISOString() });
  return Object.fromEntries(fields.filter(([, value]) => value !== null)) as unknown as StoredEvent;
}

/** A method awaits nothing once it has begun to read, so no other call comes between its statements. */
export class Shard {
  readonly #database: StoreDatabase;
  #last: number;

  constructor(database: StoreDatabase) {
    this.#database = database;
    // The last event can go only by a removal, which takes a later place, or by age.
    const lastOf = (table: string): number => database.value<number>(`SELECT max(place) FROM ${table}`) ?? 0;
    this.#last = Math.max(lastOf("events"), lastOf("removals"));
  }

  get last(): number {
    return this.#last;
  }

  async add({ events, areMoved }: CallRequest<"add">): Promise<Added> {
    const users = [...new Set(events.map(({ user }) => user))];
    const marks = await Promise.all(users.map(markOf));
    return this.#database.transaction(() => {
      const erased = new Set(users.filter((_, row) => this.#removalOf(marks[row])?.cause === "erased"));
      const accepted = events.filter(({ user }) => !erased.has(user));
      let duplicates = 0;
      for (const event of accepted) {
        if (this.#has(event)) duplicates++;
        else this.#insert(event, !areMoved && typeNamed(event.type ?? "").weight > 0 && (event.quantity ?? 0) >= 0);
      }
      return { accepted: accepted.length, duplicates, dropped: events.length - accepted.length };
    });
  }

  async user({ user, after }: CallRequest<"user">): Promise<LiveUser> {
    const removal = this.#removalOf(await markOf(user));
    const query = `SELECT ${COLUMNS} FROM events INDEXED BY events_of_user WHERE user = ? AND place > ? ORDER BY place DESC LIMIT ?`;
    const rows = this.#database.rows<LogRow>(query, user, after, TIMELINE_EVENTS);
    return {
      events: rows.sort((a, b) => a.time - b.time || a.place - b.place).map(eventOf),
      isHidden: removal !== undefined && (removal.cause === "erased" || removal.place > after),
    };
  }

  /** Training has left out the users who were removed up to `after`. */
  hidden({ after, among }: CallRequest<"hidden">): string[] {
    if (among) return among.filter((mark) => (this.#removalOf(mark)?.place ?? 0) > after);
    return this.#database.rows<Removal>("SELECT mark FROM removals WHERE place > ?", after).map(({ mark }) => mark);
  }

  log({ after, limit }: CallRequest<"log">): LogEntry[] {
    const read = <Columns>(from: string): (Columns & { place: number })[] =>
      this.#database.rows(`SELECT ${from} WHERE place > ? ORDER BY place LIMIT ?`, after, limit);
    const entries: LogEntry[] = [
      ...read<LogRow>(`${COLUMNS} FROM events`).map((row) => ({ place: row.place, event: eventOf(row) })),
      ...read<Removal>("* FROM removals").map(({ place, ...removal }) => ({ place, removal })),
    ];
    return entries.sort((a, b) => a.place - b.place).slice(0, limit);
  }

  async erase({ user }: CallRequest<"erase">): Promise<CallAnswer<"erase">> {
    return { erased: this.#remove(user, { mark: await markOf(user), cause: "erased" }) };
  }

  async handOver({ user, after }: CallRequest<"handOver">): Promise<CallAnswer<"handOver">> {
    const mark = await markOf(user);
    const query = `SELECT ${COLUMNS} FROM events INDEXED BY events_of_user WHERE user = ? AND place > ? ORDER BY place LIMIT ?`;
    const rows = this.#database.rows<LogRow>(query, user, after, STORE_LIMITS.batch);
    if (rows.length === 0 && after > 0) this.#remove(user, { mark, cause: "joined" });
    return { events: rows.map(eventOf), last: rows.at(-1)?.place ?? after };
  }

  /** No event counts as later than its arrival, so one that is dated ahead cannot age the others. */
  gains({ after, rules }: CallRequest<"gains">): CallAnswer<"gains"> {
    const query = `SELECT place, item, rating, min(time, place / 1000) AS time, min(since, place / 1000) AS since
      FROM events WHERE place > ? ORDER BY place LIMIT ?`;
    type Columns = { place: number; item: string; rating: number | null; time: number; since: number | null };
    const rows = this.#database.rows<Columns>(query, after, ROWS_AT_ONCE);
    const { dislike = Number.NEGATIVE_INFINITY } = rules;
    return {
      gains: rows.flatMap(({ item, rating, time, since }) =>
        since === null || (rating !== null && rating <= dislike) ? [] : [[item, time, since]],
      ),
      last: rows.length === ROWS_AT_ONCE ? rows[ROWS_AT_ONCE - 1].place : Math.max(this.#last, after),
    };
  }

  /** Deletes some of the events that arrived before this time. Returns when the oldest of the others arrived. */
  expire(before: number): number | undefined {
    const old = "SELECT place FROM events WHERE place < ? ORDER BY place LIMIT ?";
    this.#database.rows(`DELETE FROM events WHERE place IN (${old})`, placeAt(Math.max(before, 0)), ROWS_AT_ONCE);
    return this.#database.value<number>("SELECT min(place) / 1000 FROM events");
  }

  #nextPlace(): number {
    this.#last = Math.max(this.#last + 1, placeAt(Date.now()));
    return this.#last;
  }

  #removalOf(mark: string): (Removal & { place: number }) | undefined {
    return this.#database.rows<Removal & { place: number }>("SELECT * FROM removals WHERE mark = ?", mark)[0];
  }

  #remove(user: string, { mark, cause }: Removal): number {
    if (this.#removalOf(mark)?.cause === "erased") return 0;
    return this.#database.transaction(() => {
      const count = this.#database.value<number>("SELECT count(*) FROM events WHERE user = ?", user) ?? 0;
      this.#database.rows("DELETE FROM events WHERE user = ?", user);
      this.#database.rows("INSERT OR REPLACE INTO removals VALUES (?, ?, ?)", this.#nextPlace(), mark, cause);
      return count;
    });
  }

  #has({ user, item, type, time, id }: UserEvent): boolean {
    const exists = (test: string, ...values: (string | number | null)[]): boolean =>
      this.#database.value(`SELECT 1 FROM events WHERE user = ? AND ${test} LIMIT 1`, user, ...values) === 1;
    if (id !== undefined && exists("id = ?", id)) return true;
    return time !== undefined && exists("item = ? AND time = ? AND type IS ?", item, parseTime(time), type ?? null);
  }

  #insert({ user, item, type, time, rating, quantity, order, id }: UserEvent, addsToTrend: boolean): void {
    const earlier = "SELECT time FROM events WHERE user = ? AND item = ? AND since NOT NULL ORDER BY time DESC LIMIT 1";
    const since = addsToTrend ? (this.#database.value<number>(earlier, user, item) ?? 0) : null;
    const moment = time === undefined ? this.#nextTime(user) : parseTime(time);
    const values = [this.#nextPlace(), user, item, type, moment, rating, quantity, order, id, since];
    const insert = `INSERT INTO events (${COLUMNS}, since) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
    this.#database.rows(insert, ...values.map((value) => value ?? null));
  }

  /** Events of one time are one visit, so those that come with none each get their own, after the user's last. */
  #nextTime(user: string): number {
    const query = "SELECT time FROM events INDEXED BY events_of_user WHERE user = ? ORDER BY place DESC LIMIT 1";
    const [now, last] = [Date.now(), this.#database.value<number>(query, user) ?? 0];
    return last >= now && last - now < STORE_LIMITS.skewMs ? last + 1 : now;
  }
}
