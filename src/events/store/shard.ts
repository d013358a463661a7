// The events of one shard's users, as a log in which each entry has a later place than all before it.
import { TIMELINE_EVENTS } from "../../model/histories.ts";
import { typeNamed } from "../event-types.ts";
import { parseTime } from "../times.ts";
import type { StoreDatabase } from "./database.ts";
import { STORE_LIMITS } from "./limits.ts";
import { markOf } from "./marks.ts";
import {
  type CallAnswer,
  type CallRequest,
  type LiveUser,
  type LogEntry,
  placeAt,
  type StoredEvent,
  type UserEvent,
} from "./protocol.ts";
import { erasedEventTest, erasureOf, type RemovalRow, removalOf, removalRow } from "./removals.ts";

/** Longer pages would hold up the shard's other callers. */
const ROWS_AT_ONCE = 5000;

type Nullable<Fields> = { [Name in keyof Fields]-?: Exclude<Fields[Name], undefined> | null };
type LogRow = Nullable<Omit<UserEvent, "time" | "capped">> & { place: number; time: number; capped: 1 | null };

const COLUMNS = 'place, user, item, type, time, rating, quantity, "order", id, postedBy, capped';

function eventOf({ place, ...columns }: LogRow): StoredEvent {
  const fields = Object.entries({
    ...columns,
    time: new Date(columns.time).toISOString(),
    capped: columns.capped && true,
  });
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

  async add({ events, limited, areMoved }: CallRequest<"add">): Promise<CallAnswer<"add">> {
    const users = [...new Set(events.map(({ user }) => user))];
    const marks = await Promise.all(users.map(markOf));
    return this.#database.transaction(() => {
      const tests = new Map(users.map((user, row) => [user, erasedEventTest(this.#removal(marks[row]))]));
      if (limited !== undefined && events[0].postedBy === "visitor" && tests.get(limited)) return "erased";
      const accepted = events.filter((event) => !tests.get(event.user)?.(event));
      let duplicates = 0;
      for (const event of accepted) {
        const isLiking = typeNamed(event.type ?? "").weight > 0 && (event.quantity ?? 0) >= 0;
        if (this.#has(event)) duplicates++;
        else this.#insert(event, isLiking && !areMoved && !event.capped);
      }
      return { accepted: accepted.length, duplicates, dropped: events.length - accepted.length };
    });
  }

  /** No model is trained on capped events, so those are given however old they are. */
  async user({ user, after }: CallRequest<"user">): Promise<LiveUser> {
    const removal = this.#removal(await markOf(user));
    const rows = this.#latestOf(user, TIMELINE_EVENTS).filter(({ place, capped }) => place > after || capped);
    return {
      events: rows.sort((a, b) => a.time - b.time || a.place - b.place).map(eventOf),
      isHidden: removal !== undefined && removal.place > after,
    };
  }

  /** Training has left out what was removed up to `after`. */
  hidden({ after, among }: CallRequest<"hidden">): string[] {
    if (among) return among.filter((mark) => (this.#removal(mark)?.place ?? 0) > after);
    return this.#database.rows<RemovalRow>("SELECT mark FROM removals WHERE place > ?", after).map(({ mark }) => mark);
  }

  log({ after, limit, onlyRemovals }: CallRequest<"log">): LogEntry[] {
    const read = <Row>(from: string): Row[] =>
      this.#database.rows(`SELECT ${from} WHERE place > ? ORDER BY place LIMIT ?`, after, limit);
    const events = onlyRemovals ? [] : read<LogRow>(`${COLUMNS} FROM events`);
    const removals = read<RemovalRow>("place, mark, cause, erasedAt FROM removals");
    const entries: LogEntry[] = [
      ...events.map((row) => ({ place: row.place, event: eventOf(row) })),
      ...removals.map((row) => ({ place: row.place, removal: removalOf(row) })),
    ];
    return entries.sort((a, b) => a.place - b.place).slice(0, limit);
  }

  async erase({ user }: CallRequest<"erase">): Promise<CallAnswer<"erase">> {
    const mark = await markOf(user);
    const erasure = erasureOf(this.#removal(mark), this.#latestOf(user, ROWS_AT_ONCE).reverse().map(eventOf));
    return { erased: this.#remove(user, { mark, cause: "erased", ...erasure }) };
  }

  async erasure({ user }: CallRequest<"erasure">): Promise<CallAnswer<"erasure">> {
    const removal = this.#removal(await markOf(user));
    return { erasedAt: removal && removalOf(removal).time };
  }

  async handOver({ user, after }: CallRequest<"handOver">): Promise<CallAnswer<"handOver">> {
    const mark = await markOf(user);
    const query = `SELECT ${COLUMNS} FROM events INDEXED BY events_of_user WHERE user = ? AND place > ? ORDER BY place LIMIT ?`;
    const rows = this.#database.rows<LogRow>(query, user, after, STORE_LIMITS.batch);
    if (rows.length === 0 && after > 0)
      this.#remove(user, { mark, cause: "joined", erasedAt: null, fingerprints: null, ...this.#removal(mark) });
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

  #removal(mark: string): RemovalRow | undefined {
    return removalRow(this.#database, mark);
  }

  /** The last to arrive first. */
  #latestOf(user: string, most: number): LogRow[] {
    const query = `SELECT ${COLUMNS} FROM events INDEXED BY events_of_user WHERE user = ? ORDER BY place DESC LIMIT ?`;
    return this.#database.rows<LogRow>(query, user, most);
  }

  #remove(user: string, { mark, cause, erasedAt, fingerprints }: Omit<RemovalRow, "place">): number {
    return this.#database.transaction(() => {
      const count = this.#database.value<number>("SELECT count(*) FROM events WHERE user = ?", user) ?? 0;
      this.#database.rows("DELETE FROM events WHERE user = ?", user);
      const row = [this.#nextPlace(), mark, cause, erasedAt, fingerprints];
      this.#database.rows("INSERT OR REPLACE INTO removals VALUES (?, ?, ?, ?, ?)", ...row);
      return count;
    });
  }

  /** An id decides alone. With none, an event is known only if it has a time, and differs in nothing. */
  #has({ user, item, type, time, rating, quantity, order, id }: UserEvent): boolean {
    const exists = (test: string, ...values: (string | number | undefined)[]): boolean => {
      const query = `SELECT 1 FROM events WHERE user = ? AND ${test} LIMIT 1`;
      return this.#database.value(query, user, ...values.map((value) => value ?? null)) === 1;
    };
    if (id !== undefined) return exists("id = ?", id);
    const same = 'item = ? AND time = ? AND type IS ? AND rating IS ? AND quantity IS ? AND "order" IS ?';
    return time !== undefined && exists(same, item, parseTime(time), type, rating, quantity, order);
  }

  #insert(event: UserEvent, addsToTrend: boolean): void {
    const { user, item, type, time, rating, quantity, order, id, postedBy, capped } = event;
    const earlier = "SELECT time FROM events WHERE user = ? AND item = ? AND since NOT NULL ORDER BY time DESC LIMIT 1";
    const since = addsToTrend ? (this.#database.value<number>(earlier, user, item) ?? 0) : null;
    const moment = time === undefined ? this.#nextTime(user) : parseTime(time);
    const values = [
      this.#nextPlace(),
      user,
      item,
      type,
      moment,
      rating,
      quantity,
      order,
      id,
      postedBy,
      capped && 1,
      since,
    ];
    const insert = `INSERT INTO events (${COLUMNS}, since) VALUES (${values.map(() => "?")})`;
    this.#database.rows(insert, ...values.map((value) => value ?? null));
  }

  /** Events of one time are one visit, so those that come with none each get their own, after the user's last. */
  #nextTime(user: string): number {
    const query = "SELECT time FROM events INDEXED BY events_of_user WHERE user = ? ORDER BY place DESC LIMIT 1";
    const [now, last] = [Date.now(), this.#database.value<number>(query, user) ?? 0];
    return last >= now && last - now < STORE_LIMITS.skewMs ? last + 1 : now;
  }
}
