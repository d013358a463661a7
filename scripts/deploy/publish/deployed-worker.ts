// Finds which model formats the deployed Worker reads, from its code. Its URL may be unknown, mounted or behind Access.
import type { Api } from "./api.ts";

/** The newest model format that a Worker reads, or why that is not known. */
export type WorkerFormat = { newest: number } | { unknown: string };

interface Deployments {
  /** The first is the one in force. */
  result: { deployments?: { versions: { version_id: string; percentage: number }[] }[] };
}

interface WorkerVersion {
  result: { modules?: { content_base64: string }[] };
}

/** Matches `FORMAT_MARKER`, of this release or any other. */
const MARKER = /This edge-als Worker reads models up to format (\d+)\./;
/** Workers that read only format 1 have no marker, but every bundle of one has this message. */
const UNMARKED = "Bind an R2 bucket as MODELS and a KV namespace as POINTER";

/** `undefined` if the code is not an edge-als Worker's. */
export function formatReadBy(code: string): number | undefined {
  const marked = MARKER.exec(code);
  if (marked) return Number(marked[1]);
  return code.includes(UNMARKED) ? 1 : undefined;
}

/**
 * Reads each version that takes traffic: a gradual deployment has two, and after `wrangler rollback` or
 * `wrangler versions upload` the last upload is not the one that runs. The oldest of them decides.
 */
export async function deployedFormat(api: Api, account: string, name: string | undefined): Promise<WorkerFormat> {
  if (name === undefined) return { unknown: "The configuration names no Worker." };
  const workers = `/accounts/${account}/workers`;

  async function formatOf(id: string): Promise<number | undefined> {
    const version = await api.json<WorkerVersion>(`${workers}/workers/${name}/versions/${id}?include=modules`);
    const modules = version?.result.modules;
    if (!modules) throw new Error(`Cloudflare did not give the code of the Worker "${name}".`);
    return formatReadBy(modules.map(({ content_base64 }) => Buffer.from(content_base64, "base64")).join("\n"));
  }

  try {
    const listed = await api.json<Deployments>(`${workers}/scripts/${name}/deployments`);
    const running = listed?.result.deployments?.[0]?.versions.filter(({ percentage }) => percentage > 0) ?? [];
    if (running.length === 0) return { unknown: `Cloudflare lists no deployment of the Worker "${name}".` };
    const formats = await Promise.all(running.map(({ version_id }) => formatOf(version_id)));
    const known = formats.filter((format) => format !== undefined);
    // No format is older than 1, so one such version settles it whatever the other is.
    if (known.length === formats.length || known.includes(1)) return { newest: Math.min(...known) };
    return { unknown: `The Worker "${name}" does not hold edge-als's code.` };
  } catch (error) {
    // A token for KV and R2 alone can publish, and must go on doing so.
    return { unknown: (error as Error).message };
  }
}
