import { type KeptColumns, keptColumns } from "../data/attributes/column-notes.ts";
import { readManifest } from "./folder.ts";

/** What a new model keeps of the one that it replaces: the columns that were named private. A damaged one has none. */
export async function keptPrivateIn(folder: string): Promise<KeptColumns> {
  const manifest = await readManifest(folder).catch(() => undefined);
  return keptColumns({ private: keptColumns(manifest?.layout.attributes?.notes).notes.named.private });
}
