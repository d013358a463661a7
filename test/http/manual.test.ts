// Runs the examples of docs/api.md and docs/rules.md as they are written.
import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeDemoFiles } from "../../scripts/data/demo/demo-files.ts";
import { CLI, cliJson } from "../support/cli.ts";
import { scratchFolder } from "../support/environment.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";

const run = promisify(execFile);
const pages = ["api", "rules"].map((page) => readFile(new URL(`../../docs/${page}.md`, import.meta.url), "utf8"));
const manual = (await Promise.all(pages)).join("\n");
const examples = [...manual.matchAll(/```(sh|js)\n(.*?)```(?:\n\n```json\n(.*?)```)?/gs)].map(
  ([, language, code, shown]) => ({ language, code, shown }),
);
const secrets = { API_TOKEN: "token", USER_TOKEN_SECRET: "secret" };

const SHELL = `set -eo pipefail
curl() { command curl --silent --show-error --noproxy '*' -H "Authorization: Bearer $API_TOKEN" "$@"; echo; }
edge-als() { "$NODE" "$CLI" "$@"; }
`;

let cwd: string;
let worker: TestWorker;
beforeAll(async () => {
  cwd = await scratchFolder();
  const { ratings, items } = await writeDemoFiles(cwd);
  await cliJson(["train", ratings, "--items", items, "--no-validate", "--rank", "16"], { cwd });
  worker = await startWorker({ model: join(cwd, "model"), variables: secrets });
});
afterAll(() => worker.stop());

/** The fields and their types. The numbers follow the training, which may improve. */
const shapeOf = (text: string) => JSON.parse(text, (_, value) => (typeof value === "object" ? value : typeof value));

test.each(examples)("$code", async ({ language, code, shown }) => {
  const env = { ...process.env, ...secrets, INIT_CWD: undefined, URL: worker.url, NODE: process.execPath, CLI };
  const { stdout, stderr } = await (language === "js"
    ? run(process.execPath, ["--input-type=module", "--eval", code], { env })
    : run("bash", ["-c", SHELL + code], { cwd, env }));
  if (shown) expect(shapeOf(stdout)).toEqual(shapeOf(shown));
  else expect(stdout + stderr).toMatch(/^(?!.*("detail"|No results|undefined))\S/s);
});
