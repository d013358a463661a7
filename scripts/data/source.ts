import type { Reporter } from "../shared/progress.ts";
import { openLocation } from "./files/location.ts";
import { type DataSet, findDataSet } from "./find-data-set.ts";

/** The files of one data set, on the local disk. */
export interface Source extends DataSet {
  name: string;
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
