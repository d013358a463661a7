import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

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
  firefox: process.env.EDGE_ALS_FIREFOX ?? onPath("firefox-esr", "firefox").at(0),
  /** The `bin` folder of a Python environment that has pyspark and schemathesis. */
  python: process.env.EDGE_ALS_PYTHON_BIN,
  curl: onPath("curl").at(0),
  ps: onPath("ps").at(0),
};

export const dataFile = (path: string) => join(outside.data ?? "", path);
