import { dirname, resolve } from "node:path";
import { wranglerApi } from "./toolchain.ts";

/** Wrangler's own flags. */
export interface ProjectChoice {
  config?: string;
  env?: string;
  envFile?: string[];
  profile?: string;
  /** Whether the Worker is `wrangler dev`'s. */
  local?: boolean;
}

/** What publishing needs of a Worker project, in the environment that `wrangler deploy` would choose. */
export interface Project {
  /** The arguments that make wrangler choose the same project and login. */
  wranglerArguments: string[];
  /** What bears on the login in a configuration that a build tool wrote. Only `wrangler deploy` would look there. */
  builtSettings?: { account_id?: string; compliance_region?: string };
  folder: string;
  /** Missing for the top level of the configuration. */
  environment?: string;
  workerName?: string;
  bucket: { bucket_name?: string; preview_bucket_name?: string; jurisdiction?: string };
  namespace: { id?: string; preview_id?: string };
  defaultFilter?: string;
}

/** Wrangler's notes would spoil `--json`. And `wrangler deploy` reads `.env` even where `wrangler dev` is told not to. */
const WHILE_READING = { WRANGLER_LOG: "error", CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "true" };

export function readProject(choice: ProjectChoice): Project {
  const { variables, config } = withVariables(WHILE_READING, () => {
    const variables = wranglerVariables(choice, ["CLOUDFLARE_ENV", "WRANGLER_CI_OVERRIDE_NAME"]);
    // A build tool, such as Cloudflare's Vite plugin, may redirect `wrangler deploy` to a configuration that it wrote.
    const options = { hideWarnings: true, useRedirectIfAvailable: true };
    const read = () => wranglerApi().unstable_readConfig({ config: choice.config, env: choice.env }, options);
    return { variables, config: withVariables(variables, read) };
  });
  if (!config.configPath) {
    throw new Error(
      "There is no wrangler configuration in this folder or above it. Run `edge-als init .`, or name one with --config.",
    );
  }
  const [file, ownFile] = [config.configPath, config.userConfigPath ?? config.configPath].map((path) => resolve(path));
  const environment = config.targetEnvironment || undefined;
  const bucket = config.r2_buckets.find(({ binding }) => binding === "MODELS");
  const namespace = config.kv_namespaces.find(({ binding }) => binding === "POINTER");
  if (!bucket || !namespace) {
    const missing = bucket ? 'KV namespace with the binding "POINTER"' : 'R2 bucket with the binding "MODELS"';
    throw new Error(
      environment
        ? `${file} has no ${missing} in the environment "${environment}". An environment inherits no bindings: give it its own.`
        : `${file} has no ${missing}. \`edge-als init .\` adds both bindings.`,
    );
  }
  const { account_id, compliance_region } = config;
  return {
    wranglerArguments: argumentsOf(choice),
    builtSettings: file === ownFile ? undefined : { account_id, compliance_region },
    folder: dirname(ownFile),
    environment,
    workerName: variables.WRANGLER_CI_OVERRIDE_NAME ?? config.name,
    bucket,
    namespace,
    defaultFilter: defaultFilterOf(choice, ownFile, environment, config.vars.DEFAULT_FILTER),
  };
}

/** `wrangler dev` lays `.dev.vars` or the `.env` files over the configuration's variables. */
function defaultFilterOf(
  { local, envFile }: ProjectChoice,
  file: string,
  environment: string | undefined,
  configured: unknown,
): string | undefined {
  const read = (): unknown =>
    wranglerApi().unstable_getVarsForDev(file, envFile, {}, environment, true).DEFAULT_FILTER?.value;
  const value = (local ? withVariables({ WRANGLER_LOG: "error" }, read) : undefined) ?? configured;
  return value === undefined ? undefined : String(value);
}

/** As wrangler's commands see them. `--env` brings in an environment's own files, and `CLOUDFLARE_ENV` does not. */
function wranglerVariables({ env, envFile }: ProjectChoice, names: string[]): Record<string, string | undefined> {
  const files = envFile ?? [".env", ".env.local", ...(env === undefined ? [] : [`.env.${env}`, `.env.${env}.local`])];
  const found = wranglerApi().unstable_getVarsForDev(undefined, files, {}, env, true, { required: names });
  return Object.fromEntries(Object.entries(found).map(([name, { value }]) => [name, String(value)]));
}

function argumentsOf({ config, env, envFile = [], profile }: ProjectChoice): string[] {
  const flags = [...Object.entries({ config, env, profile }), ...envFile.map((file) => ["env-file", file])];
  return flags.filter(([, value]) => value !== undefined).map(([name, value]) => `--${name}=${value}`);
}

/** Wrangler's functions take some of their settings from the process's environment alone. */
function withVariables<Result>(variables: Record<string, string | undefined>, work: () => Result): Result {
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  try {
    return work();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}
