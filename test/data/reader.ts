// Reads files as the commands do, and gives the result in a form that is easy to compare.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type ItemFileOptions, readItemFiles } from "../../scripts/data/item-files.ts";
import { readRatings } from "../../scripts/data/read-ratings.ts";
import type { ReadOptions } from "../../scripts/data/reading.ts";
import { openSource } from "../../scripts/data/source.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { type Reporter, silent } from "../../scripts/shared/progress.ts";
import { roundToFloat32Digits } from "../../src/model/rounding.ts";
import { scratchFolder } from "../support/environment.ts";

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

export async function readAt(location: string, options: ReadOptions & ItemFileOptions = {}) {
  const { reporter, notices, warnings } = listener();
  const source = await openSource(location, reporter);
  try {
    const { ratings, reading } = await readRatings(source, options, reporter);
    const files = await readItemFiles(source, options, ratings.itemIds, reporter);
    return {
      ratings,
      reading,
      ...files,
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
