import { expect, onTestFinished, test } from "vitest";
import { startWorker } from "../support/worker.ts";
import { awkwardModel, SECRETS, USER } from "./fixture.ts";

const SHOP = "https://shop.example";
const model = await awkwardModel();

async function workerFor(variables: Record<string, string>) {
  const worker = await startWorker({ model, variables: { ...SECRETS, ...variables } });
  onTestFinished(() => worker.stop());
  return (path: string, Origin: string, method = "GET") =>
    worker.fetch(path, { method, headers: { Origin, "Access-Control-Request-Method": "POST" } });
}

const allowed = (response: Response) => response.headers.get("Access-Control-Allow-Origin");

test("no other site may read answers by default", async () => {
  const send = await workerFor({});
  expect(allowed(await send("/v1/popular", SHOP))).toBeNull();
  expect(allowed(await send("/v1/recommendations", SHOP, "OPTIONS"))).toBeNull();
});

test("listed sites may read answers and refusals, and others may not", async () => {
  const send = await workerFor({ CORS_ORIGINS: "http://localhost:5173, https://Shop.example/" });
  for (const path of ["/v1/popular", "/v1/popular?limit=0", `/v1/users/${USER}/ratings`, "/v1/typo", "/openapi.json"]) {
    const response = await send(path, SHOP);
    expect([allowed(response), response.headers.get("Vary")], path).toEqual([SHOP, "Origin"]);
    expect(response.headers.get("Access-Control-Expose-Headers")).toContain("Server-Timing");
  }
  const stranger = await send("/v1/popular", `${SHOP}.other.example`);
  expect([allowed(stranger), stranger.headers.get("Vary")]).toEqual([null, "Origin"]);
});

test("a preflight of a private route needs no token", async () => {
  const send = await workerFor({ CORS_ORIGINS: "*" });
  const response = await send(`/v1/users/${USER}/recommendations`, SHOP, "OPTIONS");
  expect([response.status, allowed(response), response.headers.get("Cache-Control")]).toEqual([204, "*", "no-store"]);
  expect(response.headers.get("Access-Control-Allow-Headers")).toContain("Authorization,Content-Type");
});
