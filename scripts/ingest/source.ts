import type { Reporter } from "../progress.ts";
import type { DataFile } from "./files/data-file.ts";
import { findDataSet } from "./files/find-data-set.ts";
import { openLocation } from "./files/location.ts";

/** The files of one data set, on the local disk. */
export interface Source {
  name: string;
  /** One file, or the parts of one table. */
  ratings: DataFile[];
  items?: DataFile[];
  features?: DataFile[];
  links?: DataFile;
  /** Removes what was downloaded or unpacked. */
  close(): Promise<void>;
}

/** Resolves a file, a folder, an archive, a workbook, a URL, or `-` for standard input. */
export async function openSource(location: string, reporter: Reporter): Promise<Source> {
  const place = await openLocation(location, reporter);
  try {
    return { name: place.name, ...(await findDataSet(place, reporter)), close: async () => place.close() };
  } catch (error) {
    place.close();
    throw error;
  }
}
