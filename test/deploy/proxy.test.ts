import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { afterAll, beforeEach, expect, test } from "vitest";
import { cliJson } from "../support/cli.ts";
import { startWorker } from "../support/worker.ts";
import { startCloudflare } from "./cloudflare.ts";
import { smallModels, workerProject } from "./support.ts";

const [worker, [model], cwd] = await Promise.all([startWorker(), smallModels(1), workerProject()]);
const cloudflare = await startCloudflare(worker);
const standIn = { host: "127.0.0.1", port: Number(new URL(cloudflare.url).port) };

/** Whatever it is asked for, it leads to the stand-in. */
let asked: string[] = [];
const proxy = createServer((incoming, response) => {
  const { host, pathname, search } = new URL(incoming.url);
  asked.push(host);
  const { method, headers } = incoming;
  const forward = request({ ...standIn, method, headers, path: pathname + search }, (answer) =>
    answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
  );
  incoming.pipe(forward);
}).on("connect", (incoming, socket) => {
  asked.push(incoming.url);
  socket.on("error", () => {}).write("HTTP/1.1 200 OK\r\n\r\n");
  socket.pipe(connect(standIn).on("error", () => {})).pipe(socket);
});
await once(proxy.listen(0, "127.0.0.1"), "listening");
const address = `http://user:secret@127.0.0.1:${proxy.address().port}`;

beforeEach(() => {
  asked = [];
  cloudflare.calls = [];
});
afterAll(() => Promise.all([proxy.close().closeAllConnections(), cloudflare.stop(), worker.stop()]));

function publish(where: string, variables: object) {
  const names = ["http_proxy", "https_proxy", "no_proxy"].flatMap((name) => [name, name.toUpperCase()]);
  const env = { ...Object.fromEntries(names.map((name) => [name, undefined])), ...cloudflare.environment(cwd) };
  return cliJson(["publish", where, "--model", model.folder], { cwd, env: { ...env, ...variables } });
}

test("every call goes through the proxy, and is signed as wrangler signs it", async () => {
  const variables = { http_proxy: address, NO_PROXY: "other.example", CLOUDFLARE_API_HEADERS: '{"X-Team":"shop"}' };
  expect(await publish("--remote", variables)).toMatchObject({ version: model.version });
  expect(new Set(asked)).toEqual(new Set([new URL(cloudflare.url).host]));
  expect(new Set(cloudflare.calls.map(({ headers }) => headers["x-team"]))).toEqual(new Set(["shop"]));
});

test("without NO_PROXY, loopback is reached directly", async () => {
  await publish("--remote", { HTTP_PROXY: address });
  expect(asked).toEqual([]);
});

test("a model that is published locally never passes through the proxy", async () => {
  await publish("--local", { HTTP_PROXY: address, NO_PROXY: "other.example" });
  expect(asked).toEqual([]);
});
