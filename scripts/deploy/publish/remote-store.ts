// Wrangler signs in and deploys. The uploads go straight to Cloudflare's API, since wrangler can neither list a
// bucket nor report an upload's progress.
import type { Dispatcher } from "undici";
import type { Reporter } from "../../shared/progress.ts";
import { Api } from "./api.ts";
import { deployedFormat } from "./deployed-worker.ts";
import { wranglerLogin } from "./login.ts";
import type { Project } from "./project.ts";
import { ModelStore } from "./store.ts";
import { undici } from "./toolchain.ts";

interface Binding {
  name: string;
  namespace_id?: string;
  bucket_name?: string;
}

/** Says where it leads before it returns, and so before anything there is changed. */
export async function remoteStore(project: Project, reporter: Reporter): Promise<ModelStore> {
  const { base, account, headers } = await wranglerLogin(project);
  const renew = async (): Promise<Record<string, string>> => (await wranglerLogin(project)).headers;
  const api = new Api({ base, headers, renew, dispatcher: proxyDispatcher() }, reporter);
  const { bucket, namespace } = await findStorage(api, account, project);
  const { jurisdiction } = project.bucket;
  const environment = project.environment ? `environment ${project.environment}` : "top-level environment";
  reporter.notice(
    `Using account ${account}, ${environment}, bucket ${bucket}${jurisdiction ? ` (${jurisdiction})` : ""}.`,
  );
  const address = {
    bucket: `/accounts/${account}/r2/buckets/${bucket}`,
    namespace: `/accounts/${account}/storage/kv/namespaces/${namespace}`,
    bucketHeaders: jurisdiction ? { "cf-r2-jurisdiction": jurisdiction } : undefined,
  };
  return new ModelStore(api, address, () => deployedFormat(api, account, project.workerName));
}

/** Wrangler's rule: `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` in either case, with loopback direct by default. */
function proxyDispatcher(): Dispatcher {
  const noProxy = process.env.no_proxy || process.env.NO_PROXY || "localhost,127.0.0.1,::1";
  return new (undici().EnvHttpProxyAgent)({ noProxy, allowH2: false });
}

/** `wrangler deploy` creates what the configuration leaves unnamed, and then only the deployed Worker knows it. */
async function findStorage(
  api: Api,
  account: string,
  project: Project,
): Promise<Record<"bucket" | "namespace", string>> {
  const named = { bucket: project.bucket.bucket_name, namespace: project.namespace.id };
  if (named.bucket && named.namespace) return { bucket: named.bucket, namespace: named.namespace };
  const path = `/accounts/${account}/workers/scripts/${project.workerName}/settings`;
  const bindings = (await api.json<{ result: { bindings: Binding[] } }>(path))?.result.bindings;
  const bucket = named.bucket ?? bindings?.find(({ name }) => name === "MODELS")?.bucket_name;
  const namespace = named.namespace ?? bindings?.find(({ name }) => name === "POINTER")?.namespace_id;
  if (bucket && namespace) return { bucket, namespace };
  const state = bindings ? "was deployed without its bucket and namespace" : "is not deployed";
  throw new Error(
    `The Worker "${project.workerName}" ${state} in account ${account}. ` +
      "Run `npx wrangler deploy` first, with the same flags, which creates its storage.",
  );
}
