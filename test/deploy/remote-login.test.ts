import { describe, expect, test } from "vitest";
import { ACCOUNT, loginFile } from "./cloudflare.ts";
import { a, cli, cloudflare, isUpload, pointed } from "./remote.ts";
import { workerProject, writeFiles } from "./support.ts";

describe("signing in", () => {
  const noToken = { CLOUDFLARE_API_TOKEN: undefined, CLOUDFLARE_ACCOUNT_ID: undefined };

  const logIn = (home: string, token: string) =>
    writeFiles(home, { ".wrangler/config/default.toml": loginFile(token) });

  test("works after `wrangler login`, even when its token changes during the upload", async () => {
    const home = await workerProject();
    cloudflare.token = "first-login";
    await logIn(home, cloudflare.token);
    cloudflare.intercept = async (call) => {
      if (!isUpload(call) || cloudflare.token !== "first-login") return;
      cloudflare.token = "second-login";
      await logIn(home, cloudflare.token);
    };
    const result = await cli(["publish", "--remote", "--model", a.folder], {
      ...cloudflare.environment(home),
      ...noToken,
    });
    expect(result).toMatchObject({ code: 0 });
    expect([await pointed(), cloudflare.token]).toEqual([a.version, "second-login"]);
  });

  test("says how, when nobody is signed in", async () => {
    const { code, stderr } = await cli(["versions", "--remote"], noToken);
    expect([code, cloudflare.calls]).toEqual([1, []]);
    expect(stderr).toMatch(/^error: .*wrangler login.*CLOUDFLARE_API_TOKEN\.\n$/);
  });

  test("does not choose among several accounts", async () => {
    cloudflare.accounts = [
      { id: ACCOUNT, name: "One" },
      { id: "2", name: "Two" },
    ];
    const env = { ...cloudflare.environment(await workerProject()), CLOUDFLARE_ACCOUNT_ID: undefined };
    const { code, stderr } = await cli(["versions", "--remote"], env);
    expect([code, cloudflare.calls.filter(({ account }) => account)]).toEqual([1, []]);
    expect(stderr).toMatch(new RegExp(`CLOUDFLARE_ACCOUNT_ID[\\s\\S]*${ACCOUNT}.*\\n.*\`2\`\\n$`));
  });
});
