// Commands that write through Miniflare, on a small file system that only they can see.
import { execFile, spawnSync } from "node:child_process";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { CLI, cliJson } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { type SmallModel, smallModels, workerProject } from "./support.ts";

const UNSHARE = ["--mount", ...(process.getuid?.() === 0 ? [] : ["--map-root-user"])];
const canMount = spawnSync("unshare", [...UNSHARE, "mount", "-t", "tmpfs", "none", await scratchFolder()]).status === 0;

/** Copies `state` to `disk`, leaves $0 KB free there, runs a command, and copies the result back. */
const ON_SMALL_DISK = `
  mount -t tmpfs -o size=8m none disk && cp -R state/. disk || exit
  cat /dev/zero >disk/filler 2>/dev/null
  truncate --size=-"$0"K disk/filler
  "$@"
  code=$?
  rm -r state disk/filler && cp -R disk state && exit $code`;

describe.skipIf(!canMount)("on a full disk (needs `unshare`, and leave to mount a tmpfs)", () => {
  let cwd: string;
  let models: SmallModel[];
  const inState = (...args: string[]) => cliJson([...args, "--local", "--persist-to", "state"], { cwd });
  const liveVersion = async () => (await inState("versions")).versions.find(({ live }) => live).version;

  function withRoom(kilobytes: number, args: string[], env = {}) {
    const call = [...UNSHARE, "sh", "-c", ON_SMALL_DISK, String(kilobytes), process.execPath, CLI, ...args];
    return promisify(execFile)("unshare", call, { cwd, env: { ...process.env, INIT_CWD: undefined, ...env } }).then(
      (output) => ({ code: 0, ...output }),
      (failure) => failure,
    );
  }

  beforeAll(async () => {
    [cwd, models] = [await workerProject(), await smallModels(3)];
    await mkdir(join(cwd, "disk"));
    for (const { folder } of models.slice(0, 2)) await inState("publish", "--model", folder);
  });

  const REFUSED = { code: 1, stderr: expect.stringMatching(/error: The disk that holds \S+disk\S* is full/) };
  const LOCAL = ["--local", "--persist-to", "disk"];

  test("rollback names the cause, and changes nothing", async () => {
    expect(await withRoom(0, ["rollback", ...LOCAL])).toMatchObject(REFUSED);
    expect(await liveVersion()).toBe(models[1].version);
  });

  test("publish names the cause and changes nothing, wherever the room runs out", async () => {
    let refusals = 0;
    for (let room = 0; ; room += 24, refusals++) {
      const result = await withRoom(room, ["publish", "--model", models[2].folder, ...LOCAL]);
      if (result.code === 0) break;
      expect([result, result.stderr]).toMatchObject([REFUSED, expect.not.stringContaining("Trying again")]);
      expect(await liveVersion()).toBe(models[1].version);
    }
    expect([refusals > 1, await liveVersion()]).toEqual([true, models[2].version]);
  });

  test("serve names the cause", async () => {
    const env = { TMPDIR: join(cwd, "disk"), NODE_DISABLE_COMPILE_CACHE: "1" };
    expect(await withRoom(0, ["serve", "--model", models[0].folder, "--port", "0"], env)).toMatchObject(REFUSED);
  });
});
