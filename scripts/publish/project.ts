import { dirname, resolve } from "node:path";
import { wranglerApi } from "./toolchain.ts";

/** Wrangler's own `--config` and `--env`. */
export interface ProjectChoice {
  config?: string;
  env?: string;
}

/** What publishing needs of a Worker project's wrangler.toml, wrangler.json or wrangler.jsonc. */
export interface Project {
  /** The arguments that make wrangler choose the same project. */
  wranglerArguments: string[];
  folder: string;
  workerName?: string;
  accountId?: string;
  complianceRegion?: string;
  bucket: { bucket_name?: string; preview_bucket_name?: string; jurisdiction?: string };
  namespace: { id?: string; preview_id?: string };
}

export function readProject({ config: path, env }: ProjectChoice): Project {
  const config = wranglerApi().unstable_readConfig({ config: path, env }, { hideWarnings: true });
  if (!config.configPath) {
    throw new Error(
      "There is no wrangler configuration in this folder or above it. Run `edge-als init .`, or name one with --config.",
    );
  }
  const file = resolve(config.configPath);
  const bucket = config.r2_buckets.find(({ binding }) => binding === "MODELS");
  const namespace = config.kv_namespaces.find(({ binding }) => binding === "POINTER");
  if (!bucket || !namespace) {
    const missing = bucket ? 'KV namespace with the binding "POINTER"' : 'R2 bucket with the binding "MODELS"';
    throw new Error(`${file} has no ${missing}${env ? ` for ${env}` : ""}. \`edge-als init .\` adds both bindings.`);
  }
  return {
    wranglerArguments: ["--config", file, ...(env ? [`--env=${env}`] : [])],
    folder: dirname(file),
    workerName: config.name,
    accountId: config.account_id,
    complianceRegion: config.compliance_region,
    bucket,
    namespace,
  };
}
