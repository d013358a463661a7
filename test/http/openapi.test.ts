import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { MAX_EXCLUDED_IN_URL } from "../../src/http/limits.ts";
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";
import { LIMITS } from "../../src/query/limits.ts";
import { outside } from "../support/environment.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { awkwardModel, SECRETS } from "./fixture.ts";

let worker: TestWorker;
beforeAll(async () => {
  worker = await startWorker({
    model: await awkwardModel({ paged: true, blended: true }),
    variables: { ...SECRETS, VISITOR_EVENTS: "true" },
    events: {},
  });
});
afterAll(() => worker.stop());

test("the description states the limits and who may call", async () => {
  const { openapi, paths, components } = await worker.json("/openapi.json");
  expect(openapi).toBe("3.1.0");
  const { parameters, security } = paths["/v1/users/{id}/recommendations"].get;
  expect(security).toEqual([{ apiToken: [] }, { userToken: [] }]);
  expect(parameters.filter((parameter: { required: boolean }) => parameter.required)).toMatchObject([
    { name: "id", in: "path", schema: { type: "string", maxLength: MAX_ID_LENGTH } },
  ]);
  const schemaOf = (name: string) => parameters.find((parameter: { name: string }) => parameter.name === name).schema;
  expect(schemaOf("offset")).toMatchObject({ type: "integer", minimum: 0, maximum: LIMITS.offset });
  expect(schemaOf("exclude")).toMatchObject({ type: "array", maxItems: MAX_EXCLUDED_IN_URL });
  expect(components.schemas.History.required).toEqual(["history"]);
  expect(components.schemas.History.properties.history).toMatchObject({ type: "array", maxItems: LIMITS.history });
  expect(components.schemas.Pairs.properties.pairs).toMatchObject({ type: "array", maxItems: LIMITS.pairs });
});

// Random ids would only ever get 404s, so most requests name an id that is both a user and an item.
const CONFIG = `
[dictionaries.ids]
values = ["007", "7", "similar", "__proto__", "constructor"]

# The runtime refuses a URL that is too long, before the Worker sees it. Some bad requests lack the token.
[checks.negative_data_rejection]
expected-statuses = [400, 401, 404, 405, 409, 413, 414, 415]

[checks.positive_data_acceptance]
expected-statuses = [200, 404, 409]

[parameters]
"path.id" = { dictionary = "ids", probability = 0.8 }
"query.user" = { dictionary = "ids", probability = 0.5 }
"query.item" = { dictionary = "ids", probability = 0.5 }
`;

async function runSchemathesis(description: unknown, flags: string[], moreConfig = "") {
  const cwd = await scratchFolder();
  await writeFile(join(cwd, "schemathesis.toml"), CONFIG + moreConfig);
  await writeFile(join(cwd, "openapi.json"), JSON.stringify(description));
  const args = [
    ...["run", "openapi.json", "--url", worker.url, "--header", `Authorization: Bearer ${SECRETS.API_TOKEN}`],
    ...[
      ...flags,
      "--checks",
      "all",
      "--phases",
      "coverage,fuzzing",
      "--max-examples",
      "15",
      "--seed",
      "1",
      "--no-color",
    ],
  ];
  const env = { ...process.env, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };
  const run = promisify(execFile)(join(outside.python ?? "", "schemathesis"), args, { cwd, env, maxBuffer: 2 ** 26 });
  const { code = 0, stdout } = await run.catch((failure) => failure);
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/Tested: 23\b/);
}

// No schema can say which attributes a model has, or which cursors the store has given.
const dependsOnData = (name: string) => ["filter", "boost", "maxPer", "fields", "after"].includes(name);

const describedWith = async (reviver: (key: string, value) => unknown) =>
  JSON.parse(await (await worker.fetch("/openapi.json")).text(), reviver);

test.skipIf(!outside.python)("Schemathesis's bad requests are refused as described, and none gets a 5xx", async () => {
  // Routes share the schemas that refuse a value, so each optional parameter is tried on the first route that has it.
  // The next test has every one on every route, apart from those that depend on the data.
  const seen = new Set<string>();
  const isNew = (parameter: object) => seen.size < seen.add(JSON.stringify(parameter)).size;
  const description = await describedWith((key, value) =>
    key === "parameters" && Array.isArray(value)
      ? value.filter((parameter) => parameter.required || dependsOnData(parameter.name) || isNew(parameter))
      : value,
  );
  const onlyBadBoundaries = '[phases.coverage.generation]\nmode = "negative"\n';
  await runSchemathesis(description, ["--exclude-checks", "positive_data_acceptance"], onlyBadBoundaries);
});

test.skipIf(!outside.python)("each request that fits, and names no attribute, is answered as described", async () => {
  const description = await describedWith((key, value) => {
    if (key === "parameters" && Array.isArray(value)) return value.filter(({ name }) => !dependsOnData(name));
    return dependsOnData(key) ? undefined : value;
  });
  // Nor can a schema say that a stored event's time is after 1970.
  delete description.components.schemas.Events.properties.events.items.properties.time;
  await runSchemathesis(description, ["--mode", "positive"]);
});
