// Puts a new model in place. Pack files are named by their contents, so the new ones move in beside the old, and
// renaming the manifest switches from one model to the other in one step. Other files in the folder are left alone.
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { MANIFEST_FILE } from "../../src/model/manifest.ts";
import { isLockedHere, withLock } from "../shared/file-lock.ts";
import { isRunning } from "../shared/machine.ts";
import { type Reporter, silent } from "../shared/progress.ts";
import { UsageError } from "../shared/usage-error.ts";
import { PACK_FILE_NAME } from "./pack-file.ts";

const STAGING_NAME = /^\.packing-(\d+)-\w{6}$/;
const LOCK_NAME = /\.lock-\d+$/;
const MANIFEST_OPENING = /^\{"version":"[0-9a-f]{16}","format":\d+,/;

/** Refuses a place where a model cannot be written, or where it would be mixed with other things. */
export async function checkOutFolder(out: string): Promise<void> {
  const existing = nearestExisting(resolve(out));
  if (!fs.statSync(existing).isDirectory()) throw new UsageError(`${existing} is a file. Give --out a folder.`);
  if (!isWritable(existing)) throw new Error(`The folder ${existing} cannot be written to. Give --out another one.`);
  if (existing !== resolve(out) || holdsModelOrNothing(existing)) return;
  throw new UsageError(`${out} is not a model folder, and is not empty. Give --out a new or empty folder.`);
}

/** Runs that write one model folder take turns, so that each starts from what the one before it left. */
export async function withOutFolder<Result>(
  out: string,
  reporter: Reporter,
  work: () => Promise<Result>,
): Promise<Result> {
  await checkOutFolder(out);
  return withLock(lockedFileOf(targetOf(out)), reporter, work);
}

/** `write` fills an empty folder with a whole model, which then takes the place of any model in `out`. */
export async function replaceModel<Result>(out: string, write: (folder: string) => Promise<Result>): Promise<Result> {
  const target = targetOf(out);
  if (!isLockedHere(lockedFileOf(target))) return withOutFolder(out, silent, () => replaceModel(out, write));
  const staging = makeStaging(target);
  const removeStaging = (): void => fs.rmSync(staging, { recursive: true, force: true });
  process.once("exit", removeStaging);
  try {
    const folder = join(staging, basename(target));
    fs.mkdirSync(folder);
    const result = await write(folder);
    await checkOutFolder(out);
    if (fs.existsSync(target)) moveInto(folder, target);
    else fs.renameSync(folder, target);
    return result;
  } finally {
    process.off("exit", removeStaging);
    removeStaging();
  }
}

const targetOf = (out: string): string => (fs.existsSync(out) ? fs.realpathSync(out) : resolve(out));
const lockedFileOf = (target: string): string => join(homeOf(target), basename(target));

function nearestExisting(path: string): string {
  return fs.existsSync(path) ? path : nearestExisting(dirname(path));
}

function isWritable(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A damaged model counts too, so that training again mends it. */
function holdsModelOrNothing(folder: string): boolean {
  const names = fs.readdirSync(folder).filter((name) => !STAGING_NAME.test(name) && !LOCK_NAME.test(name));
  if (!names.includes(MANIFEST_FILE)) return names.every((name) => PACK_FILE_NAME.test(name));
  return names.some((name) => PACK_FILE_NAME.test(name)) || MANIFEST_OPENING.test(manifestText(folder));
}

function manifestText(folder: string): string {
  return fs.readFileSync(join(folder, MANIFEST_FILE), "utf8");
}

/** Beside the target; or inside it where it is a mounted volume, since a file cannot be renamed across those. */
function homeOf(target: string): string {
  const parent = dirname(target);
  const apart = fs.existsSync(target) && (!isWritable(parent) || fs.statSync(target).dev !== fs.statSync(parent).dev);
  return apart ? target : parent;
}

function makeStaging(target: string): string {
  const home = homeOf(target);
  for (const name of fs.readdirSync(home)) {
    const owner = STAGING_NAME.exec(name)?.[1];
    if (owner && !isRunning(Number(owner)) && isWritable(join(home, name)))
      fs.rmSync(join(home, name), { recursive: true, force: true });
  }
  return fs.mkdtempSync(join(home, `.packing-${process.pid}-`));
}

/** Synchronous, so that no signal's handler runs between its steps. */
function moveInto(folder: string, target: string): void {
  const names = fs.readdirSync(folder).filter((name) => name !== MANIFEST_FILE);
  const earlier = [...fs.readdirSync(target).filter((name) => PACK_FILE_NAME.test(name)), ...localFilesOf(target)];
  const packs = names.filter((name) => PACK_FILE_NAME.test(name));
  const locals = names.filter((name) => !PACK_FILE_NAME.test(name));
  for (const name of [...packs, MANIFEST_FILE, ...locals]) fs.renameSync(join(folder, name), join(target, name));
  for (const name of earlier) if (!names.includes(name)) fs.rmSync(join(target, name), { force: true });
}

function localFilesOf(folder: string): string[] {
  try {
    const present = fs.readdirSync(folder).filter((name) => name !== MANIFEST_FILE);
    return (JSON.parse(manifestText(folder)).localFiles as string[]).filter((name) => present.includes(name));
  } catch {
    return [];
  }
}
