// `npm run test:package` does the same on the real Node 20.
import { readdir } from "node:fs/promises";
import { expect, onTestFinished, test } from "vitest";
import { startCli } from "../support/cli.ts";
import { smallModels, workerProject } from "./support.ts";

const [cwd, [{ folder }]] = await Promise.all([workerProject(), smallModels(1)]);
const pretend = encodeURIComponent('Object.defineProperty(process.versions, "node", { value: "20.12.0" })');
const env = { NODE_OPTIONS: `--import=data:text/javascript,${pretend}` };

test.each([
  ["serve", "--model", folder, "--port", "0"],
  ["start", "--port", "0"],
  ["publish", "--local", "--model", folder],
  ["versions", "--local"],
  ["rollback", "--local"],
  ["prune", "--local"],
  ["init"],
])("`%s` says that Node is too old for wrangler, before it does anything", async (...args) => {
  const { child, done } = startCli(args, { cwd, env });
  onTestFinished(() => void child.kill());
  const { code, stderr } = await done;
  expect(stderr).toMatch(
    /^error: .*needs Node \d+.* this is Node 20\.12\.0\. Upgrade Node, or .*wrangler@4\.86\.0`\.\n$/,
  );
  expect([code, await readdir(cwd)]).toEqual([1, ["wrangler.toml"]]);
});
