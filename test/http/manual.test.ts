// Runs the examples of docs/api.md, docs/rules.md and docs/live-events.md as they are written.
import { execFile } from "node:child_process";
import { createHmac } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { writeDemoFiles } from "../../scripts/data/demo/demo-files.ts";
import { CLI, cliJson } from "../support/cli.ts";
import { outside } from "../support/environment.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";

const run = promisify(execFile);
const pages = ["api", "rules", "live-events"].map((page) =>
  readFile(new URL(`../../docs/${page}.md`, import.meta.url), "utf8"),
);
const manual = (await Promise.all(pages)).join("\n");
const examples = [...manual.matchAll(/```(sh|js)\n(.*?)```(?:\n\n```json\n(.*?)```)?/gs)].map(
  ([, language, code, shown]) => ({ language, code, shown }),
);
const secrets = { API_TOKEN: "token", USER_TOKEN_SECRET: "secret" };

const SHELL = `set -eo pipefail
curl() {
  [[ "$*" == *Authorization* ]] || set -- -H "Authorization: Bearer $API_TOKEN" "$@"
  command curl --silent --show-error --noproxy '*' "$@"; echo
}
edge-als() { "$NODE" "$CLI" "$@"; }
`;

let cwd: string;
let worker: TestWorker;
beforeAll(async () => {
  cwd = await scratchFolder();
  const { ratings, items } = await writeDemoFiles(cwd);
  await cliJson(["train", ratings, "--items", items, "--no-validate", "--rank", "16"], { cwd });
  worker = await startWorker({
    model: join(cwd, "model"),
    variables: { ...secrets, VISITOR_EVENTS: "true" },
    events: {},
  });
});
afterAll(() => worker.stop());

/** The fields and their types. The numbers follow the training, which may improve. */
const shapeOf = (text: string) => JSON.parse(text, (_, value) => (typeof value === "object" ? value : typeof value));

test.for(examples)("$code", async ({ language, code, shown }, { skip }) => {
  skip(language === "sh" && !outside.curl);
  const env = { ...process.env, ...secrets, INIT_CWD: undefined, URL: worker.url, NODE: process.execPath, CLI };
  const { stdout, stderr } = await (language === "js"
    ? run(process.execPath, ["--input-type=module", "--eval", code], { env })
    : run("bash", ["-c", SHELL + code], { cwd, env }));
  if (shown) expect(shapeOf(stdout)).toEqual(shapeOf(shown));
  else expect(stdout + stderr).toMatch(/^(?!.*("detail"|No results|undefined))\S/s);
});

test("the order webhook stores a signed order, once", async () => {
  const [, code] = /```ts\n(.*?)```/s.exec(await pages[2]);
  const entry = join(cwd, "webhook.ts");
  const paths = { "edge-als/worker": resolve("src/worker.ts"), hono: resolve("node_modules/hono/dist/index.js") };
  await writeFile(
    entry,
    code.replace(/from "(.+)"/g, (_, name) => `from ${JSON.stringify(paths[name])}`),
  );
  const shop = await startWorker({ entry, variables: { ...secrets, SHOPIFY_SECRET: "shop" }, events: {} });
  onTestFinished(shop.stop);
  const line_items = [
    { id: 1, sku: "MUG", quantity: 2 },
    { id: 2, sku: null, quantity: 1 },
    { id: 3, sku: "MUG", quantity: 2 },
  ];
  const body = JSON.stringify({
    name: "#1001",
    email: "ann@shop.example",
    created_at: "2026-01-31T09:30:00-05:00",
    line_items,
  });
  const statuses = [];
  for (const secret of ["wrong", "shop", "shop"]) {
    const headers = { "X-Shopify-Hmac-Sha256": createHmac("sha256", secret).update(body).digest("base64") };
    statuses.push((await shop.fetch("/orders", { method: "POST", headers, body })).status);
  }
  expect(statuses).toEqual([401, 200, 200]);
  expect((await shop.json("/v1/events", { headers: { Authorization: "Bearer token" } })).events).toEqual(
    ["1", "3"].map((id) => ({
      id,
      user: "ann@shop.example",
      item: "MUG",
      type: "purchase",
      quantity: 2,
      order: "#1001",
      time: "2026-01-31T14:30:00.000Z",
    })),
  );
});
