import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { train } from "../../scripts/index.ts";
import { CLI } from "../support/cli.ts";
import { folderWithRatings } from "../support/files.ts";

test("what cannot fit is refused before any thread starts", async () => {
  const started = vi.fn();
  process.on("worker", started);
  onTestFinished(() => void process.off("worker", started));
  const rows = Array.from({ length: 270_000 }, (_, row) => ({ user: `${row}`, item: `${row}`, rating: 1 + (row % 5) }));
  const options = { out: join(await folderWithRatings(), "model"), threads: 2, validate: false, quiet: true };
  await expect(train(rows, { ...options, rank: 1024 })).rejects.toThrow("The largest rank that fits");
  expect(started).not.toHaveBeenCalled();
  await train(rows.slice(0, 50), { ...options, rank: 2 });
  expect(started).toHaveBeenCalledOnce();
});

test("with its data limited to 1 GiB, a process still trains and writes lists on two threads", async () => {
  const options = { cwd: await folderWithRatings(), env: { ...process.env, INIT_CWD: undefined } };
  const limited = (...args: string[]) =>
    promisify(execFile)("sh", ["-c", 'ulimit -d 1048576 && exec "$@"', "sh", process.execPath, CLI, ...args], options);
  expect((await limited("train", "ratings.csv", "--no-validate", "--threads", "2")).stdout).toContain("Wrote model");
  expect((await limited("recommend", "--all", "--threads", "2", "--out", "all.csv")).stderr).toContain("done");
});
