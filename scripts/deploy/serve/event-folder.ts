// Where a local Worker's event store keeps its data.
import { statSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { tryLock } from "../../shared/file-lock.ts";
import { createScratch, type Scratch } from "../../shared/scratch.ts";

/** Miniflare keeps all its state in one folder. This is a scratch one, in which only the Durable Objects lead to `folder`. */
export function stateWithEventsIn(folder: string): Scratch {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new Error(`${folder} is a file. Give --events a folder.`);
  const { heldBy, release } = tryLock(join(folder, "events"));
  if (heldBy) throw new Error(`Another server is using ${folder}. If there is none, delete ${heldBy}.`);
  const scratch = createScratch();
  symlinkSync(resolve(folder), join(scratch.path, "do"), "junction");
  return {
    path: scratch.path,
    remove() {
      scratch.remove();
      release();
    },
  };
}
