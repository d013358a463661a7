import type { Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { bearer, inSeconds, SECRETS, signed } from "../http/fixture.ts";
import { outside } from "../support/environment.ts";
import { packedModel } from "../support/models.ts";
import { accessFaults, openPage } from "./browser.ts";
import { expectList, link, panel, visit, workerFor } from "./explorer.ts";

const AS_OWNER = { headers: bearer(SECRETS.API_TOKEN) };

const prompt = (page: Page) => panel(page, "This view needs a token");

async function unlock(page: Page, token: string) {
  await page.locator("#token:focus").waitFor();
  await page.keyboard.type(`${token}\n`);
}

describe.skipIf(!outside.chromium)("the explorer's private views", () => {
  let model: string;
  beforeAll(async () => {
    model = await packedModel();
  });

  test("ask for the token, keep it for the tab, and send it only where it is needed", async () => {
    const worker = await workerFor(model, SECRETS);
    const page = await openPage(`${worker.url}/#item=i1`);
    const withToken: string[] = [];
    page.on("request", (request) => request.headers().authorization && withToken.push(request.url()));
    await link(page, "Top users").click();
    await prompt(page).waitFor();
    expect(await accessFaults(page)).toEqual([]);
    await unlock(page, SECRETS.API_TOKEN);
    const top = await worker.json("/v1/items/i1/top-users", AS_OWNER);
    await expectList(page, "Top users by taste", top);
    expect(await page.locator(".receipt code").first().textContent()).toContain("Bearer $API_TOKEN");
    expect(page.url() + (await page.content())).not.toContain(SECRETS.API_TOKEN);

    await page.reload();
    await expectList(page, "Top users by taste", top);
    expect(new Set(withToken.map((url) => new URL(url).pathname))).toEqual(new Set(["/v1/items/i1/top-users"]));
    await page.getByRole("button", { name: "Forget token" }).click();
    await prompt(page).waitFor();
    expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
  });

  test("ask again after a wrong token, and a user's token opens that user alone", async () => {
    const worker = await workerFor(model, SECRETS);
    const page = await openPage(`${worker.url}/#user=u1`, { refusals: [401, 403] });
    await prompt(page).getByLabel("Token").fill("wrong");
    await page.keyboard.press("Enter");
    await prompt(page).getByRole("alert").waitFor();
    await unlock(page, await signed({ sub: "u1", exp: inSeconds(600) }));
    const own = await worker.json("/v1/users/u1/recommendations", AS_OWNER);
    await expectList(page, "Recommendations", own);
    await visit(page, "user=u2", "User u2");
    await prompt(page).getByRole("alert").waitFor();
    await page.goBack();
    await expectList(page, "Recommendations", own);
  });

  test("say how to open them where no secret is set", async () => {
    const page = await openPage(`${(await workerFor(model, {})).url}/#user=u1`);
    expect(await panel(page, "Views about users are closed").textContent()).toContain("secret put API_TOKEN");
  });
});
