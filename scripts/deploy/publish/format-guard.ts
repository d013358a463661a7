// Keeps a model from taking down a Worker that is too old to read it.
import type { PublishState, Release } from "./history.ts";
import type { ModelStore } from "./store.ts";

/** Every Worker reads it, and it was the only one before releases recorded theirs. */
const FIRST_FORMAT = 1;

export interface GuardOptions {
  /** The owner's word that the Worker is up to date. It counts only where that cannot be checked. */
  deployed?: boolean;
}

export interface Fallback {
  /** What a Worker that reads only format 1 goes on serving. */
  version: string;
  /** Why the Worker could not be checked. */
  reason: string;
}

type NewRelease = Pick<Release, "version" | "modelFormat">;

/** Throws if the Worker is known not to read the model. If that cannot be told, returns why. */
export async function checkWorker(
  store: ModelStore,
  { version, modelFormat = FIRST_FORMAT }: NewRelease,
  { deployed }: GuardOptions,
): Promise<string | undefined> {
  if (modelFormat === FIRST_FORMAT) return undefined;
  const worker = await store.workerFormat();
  if ("unknown" in worker) return deployed ? undefined : worker.unknown;
  if (worker.newest >= modelFormat) return undefined;
  throw new Error(
    `Version ${version} has model format ${modelFormat}, and the deployed Worker reads none newer than ` +
      `${worker.newest}, so nothing was changed. Deploy first: run \`npx wrangler deploy\` with the same flags, ` +
      "or finish a gradual deployment, and then run this command again.",
  );
}

/** The format-1 model that an older Worker may be serving now, if `checkWorker` gave a `reason` to allow for one. */
export function fallbackFor({ releases, live, fallback }: PublishState, reason?: string): Fallback | undefined {
  const version = fallback ?? live;
  if (reason === undefined || version === undefined) return undefined;
  const format = releases.find((release) => release.version === version)?.modelFormat ?? FIRST_FORMAT;
  return format === FIRST_FORMAT ? { version, reason } : undefined;
}
