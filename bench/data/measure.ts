// One measurement, in a process of its own so that its peak memory is its own: `measure.ts READER FILE`.
import { sqlPath, withDuckDb } from "../../scripts/data/duckdb.ts";
import type { Events } from "../../scripts/data/events/events.ts";
import { readRatings } from "../../scripts/data/read-ratings.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { peakBytes } from "../support/peak-memory.ts";

export interface Measurement {
  rows: number;
  seconds: number;
  /** For DuckDB, the part before the numbers are joined to the rows. */
  secondsToList?: number;
  peakMB: number;
  /** What the process holds once the reading is done, its result included. */
  heldMB: number;
  /** Of the events' columns, for each event. */
  eventBytes?: number;
}

export type Reader = "edge-als" | "duckdb";

const started = performance.now();
const elapsed = (): number => (performance.now() - started) / 1000;
let secondsToList: number | undefined;
let eventBytes: number | undefined;

const bytesOf = (events: Events): number =>
  Object.values(events).reduce((sum, column) => sum + (column?.buffer?.byteLength ?? 0), 0);

async function readOurselves(path: string): Promise<number> {
  const { ratings, events } = await readRatings({ name: path, ratings: [{ name: path, path }] }, {}, silent);
  eventBytes = bytesOf(events) / events.items.length;
  return ratings.items.length;
}

/** DuckDB's own load of the file into a table, and a dense number for each user and item. */
function loadIntoDuckDb(path: string): Promise<number> {
  const numbered = (id: string): string =>
    `SELECT ${id}, (row_number() OVER (ORDER BY ${id}) - 1)::INTEGER AS number FROM (SELECT DISTINCT ${id} FROM ratings)`;
  return withDuckDb(async (connection) => {
    await connection.run(`
      RESET memory_limit;
      CREATE TABLE ratings AS FROM read_csv(${sqlPath(path)});
      CREATE TABLE users AS ${numbered("userId")};
      CREATE TABLE items AS ${numbered("itemId")}`);
    secondsToList = elapsed();
    await connection.run(`
      CREATE TABLE dense AS SELECT users.number AS u, items.number AS i, rating
        FROM ratings JOIN users USING (userId) JOIN items USING (itemId)`);
    return Number((await connection.runAndReadAll("SELECT count(*) FROM dense")).getRows()[0][0]);
  });
}

const [reader, path] = process.argv.slice(2);
const rows = await (reader === "duckdb" ? loadIntoDuckDb(path) : readOurselves(path));
const measurement: Measurement = {
  rows,
  seconds: elapsed(),
  secondsToList,
  peakMB: peakBytes() / 1e6,
  heldMB: process.memoryUsage.rss() / 1e6,
  eventBytes,
};
console.log(JSON.stringify(measurement));
