// Reads files as the commands do, and gives the result in a form that is easy to compare.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Events, orderOfTag, typeOfTag } from "../../scripts/data/events/events.ts";
import type { ItemFileOptions } from "../../scripts/data/item-files.ts";
import { readData } from "../../scripts/data/read-data.ts";
import type { ReadOptions } from "../../scripts/data/reading.ts";
import { openSource } from "../../scripts/data/source.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { type Reporter, silent } from "../../scripts/shared/progress.ts";
import { roundToFloat32Digits } from "../../src/model/rounding.ts";
import { scratchFolder } from "../support/scratch.ts";

export type Content = string | Uint8Array;

const root = await scratchFolder();
let folders = 0;

/** Writes files into a new folder, and returns its path. */
export function folderOf(files: Record<string, Content>) {
  const folder = join(root, String(folders++));
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const exportFile = (name: string) => fileURLToPath(new URL(`exports/${name}`, import.meta.url));

/** With no extension, so that only the content tells the format. */
export const fileOf = (content: Content) => join(folderOf({ table: content }), "table");

export function listener() {
  const heard = { notices: [] as string[], warnings: [] as string[] };
  const reporter: Reporter = {
    ...silent,
    notice: (message) => heard.notices.push(message),
    warn: (message) => heard.warnings.push(message),
  };
  return { reporter, ...heard };
}

/** `user item value` for each row, sorted. */
export function linesOf({ userIds, itemIds, offsets, items, values }: Omit<Ratings, "feedback">) {
  const lines: string[] = [];
  for (const [user, id] of userIds.entries()) {
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      lines.push(`${id} ${itemIds[items[row]]} ${roundToFloat32Digits(values[row])}`);
    }
  }
  return lines.sort();
}

/** Each user's events in the order of the file. Orders are numbered as they first come. */
export function eventsOf({ userIds, itemIds, offsets, items, ratings, quantities, times, tags, types }: Events) {
  const known = (value?: number) => (Number.isNaN(value) ? undefined : value);
  return Object.fromEntries(
    userIds.map((id, user) => {
      const orders = [0];
      const events = Array.from({ length: offsets[user + 1] - offsets[user] }, (_, place) => {
        const row = offsets[user] + place;
        const order = orderOfTag(tags?.[row] ?? 0);
        if (!orders.includes(order)) orders.push(order);
        return {
          item: itemIds[items[row]],
          type: types[typeOfTag(tags?.[row] ?? 0)].name || undefined,
          time: known(times?.[row]),
          rating: known(ratings?.[row]),
          quantity: known(quantities?.[row]),
          order: orders.indexOf(order) || undefined,
        };
      });
      return [id, events];
    }),
  );
}

export async function readAt(location: string, options: ReadOptions & ItemFileOptions = {}) {
  const { reporter, notices, warnings } = listener();
  const source = await openSource(location, reporter);
  try {
    const data = await readData(source, options, reporter);
    const { ratings } = data;
    return {
      ...data,
      /** Users, items and pairs. */
      counts: [ratings.userIds.length, ratings.itemIds.length, ratings.items.length],
      warnings,
      said: [...notices, ...warnings].join("\n"),
      get lines() {
        return linesOf(ratings);
      },
    };
  } finally {
    await source.close();
  }
}

export const read = (content: Content, options?: ReadOptions & ItemFileOptions) => readAt(fileOf(content), options);

export const times = <Value>(count: number, make: (index: number) => Value) =>
  Array.from({ length: count }, (_, index) => make(index));

/** Rows are set apart by slashes. */
export const readRows = (text: string, options?: Parameters<typeof read>[1]) =>
  read(text.replaceAll(" / ", "\n"), options);
export const pairsIn = async (...args: Parameters<typeof readRows>) =>
  (await readRows(...args)).lines.map((line) => line.replace(" NaN", ""));
