import { existsSync, rmSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterAll } from "vitest";

/** Every program of these names, in the order of the `PATH`. */
export const onPath = (...names: string[]) =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .filter((path) => existsSync(path));

/** What some tests need from outside the checkout. Each is `undefined` where it is missing, and those tests skip. */
export const outside = {
  /** The folder of public data sets. */
  data: process.env.EDGE_ALS_DATA,
  chromium:
    process.env.EDGE_ALS_CHROMIUM ??
    onPath("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome").at(0),
  /** The `bin` folder of a Python environment that has pyspark and schemathesis. */
  python: process.env.EDGE_ALS_PYTHON_BIN,
};

export const dataFile = (path: string) => join(outside.data ?? "", path);

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed after the file's tests. */
export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), "edge-als-test-"));
  folders.push(folder);
  return folder;
}
