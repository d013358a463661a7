// Wrangler signs in and deploys. The uploads go straight to Cloudflare's API, since wrangler can neither list a
// bucket nor report an upload's progress.
import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { parseEnv, promisify, stripVTControlCharacters } from "node:util";
import type { Reporter } from "../progress.ts";
import { Api, type Credentials } from "./api.ts";
import type { Project } from "./project.ts";
import { Store } from "./store.ts";
import { wranglerScript } from "./toolchain.ts";

type Login = { type: "api_token" | "oauth"; token: string } | { type: "api_key"; key: string; email: string };

interface Binding {
  name: string;
  namespace_id?: string;
  bucket_name?: string;
}

export async function remoteStore(project: Project, reporter: Reporter): Promise<Store> {
  const api = new Api(apiBase(project), await credentials(project), reporter);
  const account = `/accounts/${project.accountId ?? variable("CLOUDFLARE_ACCOUNT_ID") ?? (await onlyAccount(api))}`;
  const { bucket, namespace } = await findStorage(api, account, project);
  const { jurisdiction } = project.bucket;
  return new Store(api, {
    bucket: `${account}/r2/buckets/${bucket}`,
    namespace: `${account}/storage/kv/namespaces/${namespace}`,
    bucketHeaders: jurisdiction ? { "cf-r2-jurisdiction": jurisdiction } : undefined,
  });
}

/** As wrangler does, from the environment or else from the files in the current folder. */
function variable(name: string): string | undefined {
  const files = [".env.local", ".env"].filter((file) => existsSync(file));
  const fromFiles = files.map((file) => parseEnv(readFileSync(file, "utf8")) as Record<string, string | undefined>);
  return [process.env, ...fromFiles].map((variables) => variables[name]?.trim()).find(Boolean);
}

function apiBase(project: Project): string {
  const fedramp = (variable("CLOUDFLARE_COMPLIANCE_REGION") ?? project.complianceRegion) === "fedramp_high";
  return variable("CLOUDFLARE_API_BASE_URL") ?? `https://api${fedramp ? ".fed" : ""}.cloudflare.com/client/v4`;
}

async function credentials(project: Project): Promise<Credentials> {
  const token = variable("CLOUDFLARE_API_TOKEN");
  // Wrangler prefers a global key to a token.
  if (token && !variable("CLOUDFLARE_API_KEY")) return { headers: { Authorization: `Bearer ${token}` } };
  return { headers: await signIn(project), renew: () => signIn(project) };
}

/** Asks wrangler, which knows every way of signing in and refreshes a login that has lapsed. */
async function signIn({ wranglerArguments }: Project): Promise<Record<string, string>> {
  // Wrangler copies what it prints into a log file, where a token has no place.
  const env = { ...process.env, WRANGLER_LOG: "log", WRANGLER_WRITE_LOGS: "false" };
  const call = [wranglerScript(), "auth", "token", "--json", ...wranglerArguments];
  const { stdout } = await promisify(execFile)(process.execPath, call, { env }).catch(({ stderr }) => {
    const reason = /\[ERROR\] (.*?\.)/.exec(stripVTControlCharacters(String(stderr)))?.[1] ?? "It gave no reason.";
    throw new Error(
      `Wrangler could not sign in to Cloudflare: ${reason} Run \`npx wrangler login\`, or set CLOUDFLARE_API_TOKEN.`,
    );
  });
  const login: Login = JSON.parse(/^\{$[\s\S]*^\}$/m.exec(stdout)?.[0] ?? stdout);
  if (login.type === "api_key") return { "X-Auth-Key": login.key, "X-Auth-Email": login.email };
  return { Authorization: `Bearer ${login.token}` };
}

async function onlyAccount(api: Api): Promise<string> {
  const accounts = (await resultOf<{ id: string; name: string }[]>(api, "/accounts")) ?? [];
  if (accounts.length === 1) return accounts[0].id;
  const choices = accounts.map(({ id, name }) => `\n  ${id}  ${name}`).join("");
  throw new Error(`This login has ${accounts.length} accounts. Set CLOUDFLARE_ACCOUNT_ID to the one to use.${choices}`);
}

/** `wrangler deploy` creates what the configuration leaves unnamed, and then only the deployed Worker knows it. */
async function findStorage(
  api: Api,
  account: string,
  project: Project,
): Promise<Record<"bucket" | "namespace", string>> {
  const named = { bucket: project.bucket.bucket_name, namespace: project.namespace.id };
  if (named.bucket && named.namespace) return { bucket: named.bucket, namespace: named.namespace };
  const settings = await resultOf<{ bindings: Binding[] }>(
    api,
    `${account}/workers/scripts/${project.workerName}/settings`,
  );
  const bucket = named.bucket ?? settings?.bindings.find(({ name }) => name === "MODELS")?.bucket_name;
  const namespace = named.namespace ?? settings?.bindings.find(({ name }) => name === "POINTER")?.namespace_id;
  if (bucket && namespace) return { bucket, namespace };
  const state = settings ? "was deployed without its bucket and namespace" : "is not deployed";
  throw new Error(
    `The Worker "${project.workerName}" ${state}. Run \`npx wrangler deploy\` first, which creates its storage.`,
  );
}

async function resultOf<Result>(api: Api, path: string): Promise<Result | undefined> {
  const text = await api.send(path);
  return text === undefined ? undefined : JSON.parse(text).result;
}
