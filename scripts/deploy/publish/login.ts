// Wrangler finds an account and a login from flags, variables, `.env` files, profiles, a keyring and a cache, by rules
// that change between its releases, and no command of its prints the outcome. So it is asked to read a KV key, and is
// stopped with the request in hand, which names the API, the account and the credentials.
import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify, stripVTControlCharacters } from "node:util";
import { ownModule } from "./bundle.ts";
import type { Project } from "./project.ts";
import { wranglerScript } from "./toolchain.ts";

export interface Login {
  /** The API's address, with no slash at the end. */
  base: string;
  account: string;
  headers: Record<string, string>;
}

const COMMAND = ["kv", "key", "get", "none", "--namespace-id=none", "--remote"];
const QUIET = { WRANGLER_LOG: "error", WRANGLER_WRITE_LOGS: "false", WRANGLER_SEND_METRICS: "false" };

/** What wrangler itself would use for this project. It refreshes a login that has lapsed. */
export async function wranglerLogin({ wranglerArguments, builtSettings, folder }: Project): Promise<Login> {
  if (!builtSettings) return askWrangler(wranglerArguments);
  // The built file may have fields that --config refuses. The copy stays in the project, whose folder picks a profile.
  await mkdir(join(folder, ".wrangler"), { recursive: true });
  const scratch = await mkdtemp(join(folder, ".wrangler", "edge-als-"));
  try {
    const file = join(scratch, "wrangler.json");
    await writeFile(file, JSON.stringify(builtSettings));
    return await askWrangler([...wranglerArguments, `--config=${file}`]);
  } finally {
    await rm(scratch, { recursive: true });
  }
}

async function askWrangler(wranglerArguments: string[]): Promise<Login> {
  const hook = pathToFileURL(ownModule("scripts/deploy/publish/login-hook"));
  const call = [`--import=${hook}`, wranglerScript(), ...COMMAND, ...wranglerArguments];
  const options = { env: { ...process.env, ...QUIET } };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, call, options).catch(
    (failed: { stdout?: string; stderr?: string }) => failed,
  );
  const login = /^\{"base".*\}$/m.exec(String(stdout))?.[0];
  if (login) return JSON.parse(login);
  throw new Error(`Wrangler could not sign in to Cloudflare. ${explain(stripVTControlCharacters(String(stderr)))}`);
}

function explain(printed: string): string {
  const reason = /\[ERROR\] (.*)/s.exec(printed)?.[1].trim();
  if (!reason) return "It gave no reason. `npx wrangler whoami` may say more.";
  // Its own words blame the terminal, which it was not given.
  if (/non-interactive environment.*CLOUDFLARE_API_TOKEN/.test(reason)) {
    return "Run `npx wrangler login`, or set CLOUDFLARE_API_TOKEN.";
  }
  return reason.replace(/\n\s*\n/g, "\n");
}
