// The SQLite database of one of the store's objects, and the version of its schema.

type SqlValue = string | number | null;

/** The part of a Durable Object's storage that the store uses. */
export interface ObjectStorage {
  sql: { exec(query: string, ...values: SqlValue[]): { toArray(): object[] } };
  transactionSync<Result>(work: () => Result): Result;
  setAlarm(time: number): Promise<void>;
}

export const SCHEMA_VERSION = 2;

/**
 * `since` is null for an event that adds to no trend. Otherwise it is the time of the user's latest earlier event with
 * the item, or 0, which is what lets trends count people. Each index costs a row written for every event that is in it.
 */
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS events (
    place INTEGER PRIMARY KEY, user TEXT NOT NULL, item TEXT NOT NULL, time INTEGER NOT NULL,
    type TEXT, rating REAL, quantity REAL, "order" TEXT, id TEXT, since INTEGER
  );
  CREATE INDEX IF NOT EXISTS events_of_user ON events (user);
  CREATE INDEX IF NOT EXISTS events_of_pair ON events (user, item, time);
  CREATE UNIQUE INDEX IF NOT EXISTS events_by_id ON events (user, id) WHERE id IS NOT NULL;
  CREATE TABLE IF NOT EXISTS removals (place INTEGER PRIMARY KEY, mark TEXT NOT NULL UNIQUE, cause TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS networks (day INTEGER, hash TEXT, claims TEXT NOT NULL, PRIMARY KEY (day, hash)) WITHOUT ROWID;
`;

/** What schema 1 lacks. Adding a column rewrites no row. */
const ADDED_COLUMNS = [
  ["events", "postedBy", "TEXT"],
  ["events", "capped", "INTEGER"],
  ["removals", "erasedAt", "INTEGER"],
  ["removals", "fingerprints", "TEXT"],
];

export class StoreDatabase {
  /** Why the database cannot be used, if another release has written it. */
  readonly fault?: string;
  readonly #storage: ObjectStorage;

  constructor(storage: ObjectStorage) {
    this.#storage = storage;
    const version = this.transaction(() => {
      this.rows("CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID");
      const found = this.note<number>("version");
      if (found !== undefined && found !== 1) return found;
      this.#upgrade();
      return SCHEMA_VERSION;
    });
    if (version === SCHEMA_VERSION) return;
    this.fault = `The event store has format ${version}, and this edge-als reads formats 1 to ${SCHEMA_VERSION}. Update edge-als.`;
  }

  /** From nothing, or from schema 1, whose erasures have no time and so count as made now. */
  #upgrade(): void {
    this.rows(SCHEMA);
    for (const [table, column, type] of ADDED_COLUMNS) {
      if (this.rows<{ name: string }>(`PRAGMA table_info(${table})`).some(({ name }) => name === column)) continue;
      this.rows(`ALTER TABLE ${table} ADD COLUMN ${column} ${type}`);
    }
    this.rows("UPDATE removals SET erasedAt = ? WHERE cause = 'erased' AND erasedAt IS NULL", Date.now());
    this.setNote("version", SCHEMA_VERSION);
  }

  rows<Columns>(query: string, ...values: SqlValue[]): Columns[] {
    return this.#storage.sql.exec(query, ...values).toArray() as Columns[];
  }

  /** The first row's first column. */
  value<Value extends SqlValue>(query: string, ...values: SqlValue[]): Value | undefined {
    return Object.values(this.rows<Record<string, Value>>(query, ...values)[0] ?? {})[0] ?? undefined;
  }

  transaction<Result>(work: () => Result): Result {
    return this.#storage.transactionSync(work);
  }

  note<Value>(name: string): Value | undefined {
    const text = this.value<string>("SELECT value FROM notes WHERE name = ?", name);
    return text === undefined ? undefined : JSON.parse(text);
  }

  setNote(name: string, value: unknown): void {
    this.rows("INSERT OR REPLACE INTO notes VALUES (?, ?)", name, JSON.stringify(value));
  }
}
