// The file that `pull` keeps, and the record beside it of how far the file goes. A kill at any step loses nothing.
import { existsSync, statSync } from "node:fs";
import { appendFile, readFile, rename, truncate, writeFile } from "node:fs/promises";
import type { LogPage } from "../../../src/events/store/log-pages.ts";
import { markFinder } from "../../../src/events/store/marks.ts";
import type { Removal, StoredEvent } from "../../../src/events/store/protocol.ts";
import { fieldsOf } from "../../../src/model/json-fields.ts";
import { cursorPathOf, eventOn, linesOf, pulledEvents } from "../../data/events/pulled-file.ts";
import { writeAtomically } from "../../shared/atomic-file.ts";

export const CURSOR_FORMAT = 2;

interface FileCursor {
  format: number;
  /** The `next` of the last page that the file has. */
  after?: string;
  bytes: number;
  /** The marks of all the users who were ever erased, with when they last were. Format 1 has the marks alone. */
  erased: [mark: string, time?: string][];
  /** The marks whose lines have yet to be removed, each with the length of the file when it came. */
  pending: [mark: string, bytes: number][];
  /** Set while the file may be longer than `bytes`, or may not yet have been replaced by its shorter copy. */
  step?: "appending" | "replacing";
}

export class EventFile {
  readonly #path: string;
  #cursor: FileCursor;

  private constructor(path: string, cursor: FileCursor) {
    this.#path = path;
    this.#cursor = cursor;
  }

  /** Undoes or completes whatever a killed run left. It never writes to a file that `pull` did not make. */
  static async open(path: string): Promise<EventFile> {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new Error(`${path} is not a file. Name one, such as events.jsonl.`);
    const cursor = stats && (await readCursor(cursorPathOf(path)));
    if (!cursor && stats?.size) {
      throw new Error(
        `${path} exists, and there is no ${cursorPathOf(path)} to say how far it goes. Name another file.`,
      );
    }
    if (cursor?.step === "replacing" && existsSync(copyPathOf(path))) await rename(copyPathOf(path), path);
    const [size, bytes] = [stats ? statSync(path).size : 0, cursor?.bytes ?? 0];
    if (size < bytes || (size > bytes && cursor?.step !== "appending")) {
      throw new Error(`${path} has been changed since it was pulled. Move it away, to pull what the store still has.`);
    }
    const file = new EventFile(path, cursor ?? { format: CURSOR_FORMAT, bytes, erased: [], pending: [] });
    await file.#save({ step: "appending" });
    await (stats ? truncate(path, bytes) : writeFile(path, ""));
    return file;
  }

  get after(): string | undefined {
    return this.#cursor.after;
  }

  get erased(): Map<string, string> {
    return new Map(this.#cursor.erased as [string, string][]);
  }

  get hasUndatedErasures(): boolean {
    return this.#cursor.erased.some(([, time]) => time === undefined);
  }

  /** `removals` are all that the store has. An erasure that it cannot date counts as made now. */
  async dateErasures(removals: Removal[]): Promise<void> {
    const times = new Map(erasuresAmong(removals));
    const erased = this.#cursor.erased.map(([mark, time]): [string, string] => [
      mark,
      time ?? times.get(mark) ?? now(),
    ]);
    await this.#save({ erased });
  }

  async append({ events, removed, next }: LogPage): Promise<void> {
    const { bytes, erased, pending } = this.#cursor;
    const lines = Buffer.from(events.map((event) => `${JSON.stringify(event)}\n`).join(""));
    await appendFile(this.#path, lines, { flush: true });
    await this.#save({
      after: next,
      bytes: bytes + lines.length,
      erased: erased.concat(erasuresAmong(removed)),
      pending: bytes > 0 ? pending.concat(removed.map(({ mark }) => [mark, bytes])) : pending,
    });
  }

  /** Removes the lines of the users who have been removed from the store. Returns how many. */
  async finish(): Promise<number> {
    const ends = new Map(this.#cursor.pending);
    const find = markFinder(ends.keys());
    let [offset, removed] = [0, 0];
    async function* kept(path: string): AsyncGenerator<string> {
      for await (const lines of linesOf(path)) {
        let text = "";
        for (const line of lines) {
          const mark = await find(eventOn(line, path).user);
          if (mark !== undefined && offset < (ends.get(mark) as number)) removed++;
          else text += `${line}\n`;
          offset += Buffer.byteLength(line) + 1;
        }
        yield text;
      }
    }
    if (ends.size > 0) {
      const copy = copyPathOf(this.#path);
      await writeFile(copy, kept(this.#path), { flush: true, mode: statSync(this.#path).mode });
      await this.#save({ bytes: statSync(copy).size, pending: [], step: "replacing" });
      await rename(copy, this.#path);
    }
    await this.#save({ step: undefined });
    return removed;
  }

  events(): AsyncGenerator<StoredEvent> {
    return pulledEvents(this.#path);
  }

  async #save(changes: Partial<FileCursor>): Promise<void> {
    this.#cursor = { ...this.#cursor, ...changes };
    await writeAtomically(cursorPathOf(this.#path), JSON.stringify(this.#cursor));
  }
}

const now = (): string => new Date().toISOString();

const erasuresAmong = (removals: Removal[]): [mark: string, time: string][] =>
  removals.filter(({ cause }) => cause === "erased").map(({ mark, time = now() }) => [mark, time]);

const copyPathOf = (path: string): string => `${path}.partial`;

async function readCursor(path: string): Promise<FileCursor | undefined> {
  if (!existsSync(path)) return undefined;
  const cursor = fieldsOf<FileCursor>(await readFile(path, "utf8"));
  if (cursor.format === 1 && Array.isArray(cursor.erased))
    Object.assign(cursor, { format: CURSOR_FORMAT, erased: cursor.erased.map((mark) => [mark]) });
  if (typeof cursor.format === "number" && cursor.format !== CURSOR_FORMAT) {
    throw new Error(
      `${path} has format ${cursor.format}, and this edge-als reads formats 1 to ${CURSOR_FORMAT}. Update edge-als.`,
    );
  }
  if (cursor.format === CURSOR_FORMAT && [cursor.erased, cursor.pending].every(Array.isArray))
    return cursor as FileCursor;
  throw new Error(`${path} is damaged, or is another program's. Name another file.`);
}
