import { stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { writeAtomically } from "../../shared/atomic-file.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { holdsModel, type ReportInputs, readReportInputs } from "./inputs.ts";
import { reportPage, type Section } from "./page.ts";
import { catalogueSection } from "./sections/catalogue.ts";
import { dataSection } from "./sections/data.ts";
import { examplesSection } from "./sections/examples.ts";
import { mapSection } from "./sections/map.ts";
import { modelSection } from "./sections/model.ts";
import { replaySection } from "./sections/replay.ts";
import { tuningSection } from "./sections/tuning.ts";
import { readTuningRun } from "./tuning-run.ts";
import { scoresOf, verdictOn } from "./verdict.ts";

export interface ReportOptions {
  out: string;
  anonymous?: boolean;
}

export interface WrittenReport {
  out: string;
  bytes: number;
  /** The report's opening words. */
  verdict: string;
}

/** `folder` holds a model, or a tuning run, whose best model is then described too. */
export async function writeReport(folder: string, options: ReportOptions, reporter: Reporter): Promise<WrittenReport> {
  const { out, anonymous = false } = options;
  await checkOutFile(out);
  const run = await readTuningRun(folder);
  const modelFolder = run ? join(folder, "best") : folder;
  const describesModel = !run || (run.summary && holdsModel(modelFolder));
  const inputs = describesModel ? await readReportInputs(modelFolder, anonymous) : undefined;

  const task = reporter.task("Drawing the report");
  const verdict = verdictOn(inputs?.card, run);
  const sections = [
    run && tuningSection(run),
    replaySection(scoresOf(inputs?.card, run)),
    ...(inputs ? await describe(inputs) : []),
  ];
  const page = await reportPage({
    name: basename(resolve(folder)),
    version: inputs?.card.version,
    anonymous,
    verdict,
    sections: sections.filter((section) => section !== undefined),
  });
  await writeAtomically(out, page).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`${out} cannot be written (${cause.code}). Choose another --out.`, { cause });
  });
  task.finish();
  return {
    out,
    bytes: Buffer.byteLength(page),
    verdict: [verdict.headline, verdict.caution ?? [], verdict.blend ?? []].flat().join(" "),
  };
}

async function describe(inputs: ReportInputs): Promise<(Section | undefined)[]> {
  return [
    dataSection(inputs),
    catalogueSection(inputs),
    modelSection(inputs),
    mapSection(inputs),
    inputs.card.counts.users > 0 ? await examplesSection(inputs) : undefined,
  ];
}

/** A slip such as `--out ratings.csv` must not cost the user their file. */
async function checkOutFile(out: string): Promise<void> {
  const found = await stat(out).catch(() => undefined);
  if (found?.isDirectory() || /(^|[\\/])$/.test(out)) {
    throw new UsageError(`--out needs the name of a file, such as ${join(out, "report.html")}.`);
  }
  if (found && !/\.html?$/i.test(out) && !(found.isFile() && found.size === 0)) {
    throw new UsageError(`${out} exists and is not an HTML file, so it is left alone. Choose another --out.`);
  }
}
