import { readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { writeReport } from "../../../scripts/outputs/report/write-report.ts";
import { silent } from "../../../scripts/shared/progress.ts";
import { clickContents } from "../../explorer/models.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { packedModel } from "../../support/models.ts";
import { reportOn } from "./reading.ts";

let cwd: string;
beforeAll(async () => {
  cwd = dirname(await packedModel(clickContents()));
  await writeFile(join(cwd, "ratings.csv"), "precious");
});

test("with no flags it writes report.html from model, the same on every run", async () => {
  await writeFile(join(cwd, "report.html"), "an earlier report");
  const written = await cliJson(["report"], { cwd });
  const source = await readFile(join(cwd, "report.html"), "utf8");
  expect(written).toEqual({
    out: "report.html",
    bytes: Buffer.byteLength(source),
    verdict: expect.stringContaining("no scores"),
  });
  expect(source).toBe((await reportOn(join(cwd, "model"))).source);
});

test("--anonymous and --out take effect", async () => {
  const { stdout } = await runCli(["report", "--anonymous", "--out", "for/others.html"], { cwd });
  expect(stdout).toContain("Wrote for/others.html");
  expect(await readFile(join(cwd, "for/others.html"), "utf8")).not.toMatch(/User u\d/);
});

test("another kind of file at --out is a wrong call, and is left alone", async () => {
  const result = await runCli(["report", "--out", "ratings.csv"], { cwd });
  expect(result).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining("not an HTML file") });
  expect(await readFile(join(cwd, "ratings.csv"), "utf8")).toBe("precious");
});

test.each([
  ["nowhere", "report.html", /no model in .*nowhere/],
  ["model", "model", /name of a file/],
  ["model", "ratings.csv/report.html", /cannot be written/],
])("a report on %s into %s is refused with the cause", async (model, out, message) => {
  await expect(writeReport(join(cwd, model), { out: join(cwd, out) }, silent)).rejects.toThrow(message);
});

test("diagnostics in an unknown format are refused", async () => {
  const model = await packedModel({ ...clickContents(), localFiles: { "diagnostics.json": { format: 99 } } });
  await expect(reportOn(model)).rejects.toThrow(/format 99.*Upgrade/);
});
