import { once } from "node:events";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pullEvents } from "../../scripts/deploy/events/pull.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { cliJson, runCli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { type LiveWorker, OWNER, startLive, WITH_TOKEN } from "./support.ts";

let worker: LiveWorker;
beforeAll(async () => {
  worker = await startLive();
  await worker.add(
    Array.from({ length: 600 }, (_, id) => ({ user: `é\u2028${id % 50}`, item: `i${id % 7}`, type: "view", id })),
  );
});
afterAll(() => worker.stop());

const read = (path: string) => readFileSync(path, "utf8");
const eventsIn = (path: string) =>
  read(path)
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const newFile = async () => join(await scratchFolder(), "events.jsonl");
const pull = (path: string, { url = worker.url, token = WITH_TOKEN.API_TOKEN } = {}) =>
  pullEvents({ url, token }, path, silent);

test("a killed pull resumes to the same file, which `inspect` reads", async () => {
  const [whole, resumed] = [await newFile(), await newFile()];
  // It passes on short pages, fails once, and kills the command as it asks for the fourth.
  let calls = 0;
  const relay = createServer(async (request, response) => {
    if (++calls === 2) return response.writeHead(503).end();
    if (calls === 5) return killed.child.kill("SIGKILL");
    const page = await fetch(worker.url + request.url.replace("/recs", "").replace(/limit=\d+/, "limit=70"), {
      headers: OWNER,
    });
    response.end(await page.text());
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const killed = startCli(["pull", "--url", `http://127.0.0.1:${relay.address().port}/recs/`, "--out", resumed]);
  await killed.done;
  relay.close();
  const before = eventsIn(resumed).length;
  expect(before).toBeGreaterThan(100);
  appendFileSync(resumed, '{"user":"half a li');

  const run = (out: string) => cliJson(["pull", "--url", worker.url, "--out", out], { env: WITH_TOKEN });
  const [first, second] = await Promise.all([run(resumed), run(resumed), pull(whole)]);
  expect(first.added + second.added).toBe(600 - before);
  expect(read(resumed)).toBe(read(whole));
  expect(eventsIn(whole)).toEqual(await worker.stored());
  expect(readdirSync(join(resumed, ".."))).toEqual(["events.jsonl", "events.jsonl.cursor"]);
  expect(await cliJson(["inspect", whole])).toMatchObject({ users: 50, items: 7, events: 600 });
});

test("a pull asks for small pages, and for smaller ones where those are too much", async () => {
  const limits = [];
  const relay = createServer(async (request, response) => {
    const limit = Number(new URL(request.url, worker.url).searchParams.get("limit"));
    limits.push(limit);
    if (limit > 300) return response.writeHead(503).end("error code: 1102");
    response.end(await (await fetch(worker.url + request.url, { headers: OWNER })).text());
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const path = await newFile();
  await pull(path, { url: `http://127.0.0.1:${relay.address().port}` }).finally(() => relay.close());
  expect(limits.slice(0, 5)).toEqual([1000, 500, 250, 250, 250]);
  expect(eventsIn(path)).toEqual(await worker.stored());
});

test("the next pull removes an erased user, and has a joined visitor's events once, as the user's", async () => {
  const path = await newFile();
  await worker.add([
    { user: "ann@shop.example", item: "a" },
    { user: "visitor", item: "b" },
  ]);
  await pull(path);
  await worker.erase("Ann@shop.example");
  await worker.send("/v1/users/bo/join", { visitor: "visitor" });
  await worker.add([{ user: "visitor", item: "c" }]);
  expect(await pull(path)).toMatchObject({ added: 2, removed: 2 });
  expect(eventsIn(path).slice(600)).toMatchObject([
    { user: "bo", item: "b" },
    { user: "visitor", item: "c" },
  ]);
  expect(eventsIn(path)).toEqual(await worker.stored());
  expect(read(`${path}.cursor`)).not.toContain("ann@");
});

test("a pull that was killed as it replaced the file is completed", async () => {
  const path = await newFile();
  await pull(path);
  const [text, cursor] = [read(path), JSON.parse(read(`${path}.cursor`))];
  writeFileSync(`${path}.partial`, text);
  appendFileSync(path, '{"user":"erased","item":"a","time":"2026-01-01T00:00:00.000Z"}\n');
  writeFileSync(`${path}.cursor`, JSON.stringify({ ...cursor, step: "replacing" }));
  await pull(path);
  expect(read(path)).toBe(text);
});

test("a file that is not as `pull` left it is never written to", async () => {
  const [foreign, edited, newer] = [await newFile(), await newFile(), await newFile()];
  writeFileSync(foreign, "mine\n");
  await Promise.all([pull(edited), pull(newer)]);
  appendFileSync(edited, "mine\n");
  writeFileSync(`${newer}.cursor`, '{"format":3}');
  for (const [path, cause] of [
    [foreign, /Name another file/],
    [edited, /has been changed/],
    [newer, /has format 3/],
  ]) {
    const before = read(path);
    await expect(pull(path)).rejects.toThrow(cause);
    expect(read(path)).toBe(before);
  }
});

test("a wrong token or address is named", async () => {
  const path = await newFile();
  await expect(pull(path, { token: "wrong" })).rejects.toThrow(/401.*API_TOKEN in the environment/);
  await expect(pull(path, { url: `${worker.url}/elsewhere` })).rejects.toThrow(
    /elsewhere\/v1\/events. It answered 404/,
  );
  expect(await runCli(["pull", "--url", "recs.example", "--out", path])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--url must be"),
  });
});
