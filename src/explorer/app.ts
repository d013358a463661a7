import { Hono } from "hono";
import { script, style } from "./built.ts";
import type { PrivateRoutes } from "./private-routes.ts";

interface AccessSettings {
  API_TOKEN?: string;
  USER_TOKEN_SECRET?: string;
  PUBLIC_USER_ROUTES?: string | boolean;
}

/** Only the page's own script and style may run, and no text can become markup. */
const POLICY = [
  "default-src 'none'",
  `script-src 'sha256-${script.sha256}'`,
  `style-src 'sha256-${style.sha256}'`,
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

const HEADERS = {
  "Content-Security-Policy": POLICY,
  "Cache-Control": "no-cache",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
};

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Ccircle cx='6' cy='8' r='5.5' fill='%230b7a75'/%3E%3Ccircle cx='11' cy='8' r='4.5' fill='%23e8a23a' opacity='.85'/%3E%3C/svg%3E";

/** One response holds the whole page, which finds the API beside its own address, wherever the app is mounted. */
export const explorer: Hono<{ Bindings: AccessSettings }> = new Hono<{ Bindings: AccessSettings }>().get("/", (c) =>
  c.html(page(privateRoutes(c.env)), 200, HEADERS),
);

/** Knowing this, the page asks for a token before it is refused for the lack of one. */
function privateRoutes(settings: AccessSettings): PrivateRoutes {
  if (settings.API_TOKEN?.trim() || settings.USER_TOKEN_SECRET) return "token";
  return String(settings.PUBLIC_USER_ROUTES) === "true" ? "open" : "closed";
}

function page(routes: PrivateRoutes): string {
  return `<!doctype html>
<html lang="en" data-private-routes="${routes}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>edge-als explorer</title>
<link rel="icon" href="${ICON}">
<style>${style.text}</style>
<script type="module">${script.text}</script>
</head>
<body><noscript>The explorer needs JavaScript. The API does not: openapi.json describes it.</noscript></body>
</html>`;
}
