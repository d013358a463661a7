import { createHash } from "node:crypto";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { explorer } from "../../src/explorer/app.ts";

test("the policy allows the page's own script and style, and nothing from another host", async () => {
  const response = await explorer.request("/", {}, {});
  const { document } = parseHTML(await response.text());
  const hashOf = (tag: string) => {
    const text = document.querySelector(tag)?.textContent ?? "";
    return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  };
  const policy = response.headers.get("Content-Security-Policy") ?? "";
  expect(Object.fromEntries(policy.split("; ").map((directive) => directive.split(/ (.*)/, 2)))).toEqual({
    "default-src": "'none'",
    "script-src": hashOf("script"),
    "style-src": hashOf("style"),
    "connect-src": "'self'",
    "img-src": "data:",
    "base-uri": "'none'",
    "form-action": "'none'",
    "frame-ancestors": "'none'",
    "require-trusted-types-for": "'script'",
  });
});

test.each([
  [{}, "closed"],
  [{ PUBLIC_USER_ROUTES: "true" }, "open"],
  [{ API_TOKEN: "hush-hush" }, "token"],
  [{ USER_TOKEN_SECRET: "hush-hush" }, "token"],
])("with %j, the page knows that private routes are %s, and holds no secret", async (settings, routes) => {
  const page = await (await explorer.request("/", {}, settings)).text();
  expect(page).toContain(`data-private-routes="${routes}"`);
  expect(page).not.toContain("hush-hush");
});
