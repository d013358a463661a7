import { readFile } from "node:fs/promises";
import { html, raw } from "hono/html";
import { code, type HtmlContent, type Markup } from "./markup.ts";
import type { Verdict } from "./verdict.ts";
import { clipped } from "./wording.ts";

export interface Section {
  title: string;
  content: HtmlContent;
}

interface Report {
  /** The folder's name. */
  name: string;
  version?: string;
  anonymous: boolean;
  verdict: Verdict;
  sections: Section[];
}

const STYLES = ["../../../src/explorer/theme.css", "./page.css", "./cards.css"];

/** The file runs no script and fetches nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'";

export async function reportPage({ name, version, anonymous, verdict, sections }: Report): Promise<string> {
  const styles = await Promise.all(STYLES.map((path) => readFile(new URL(path, import.meta.url), "utf8")));
  const anchor = (title: string): string => title.toLowerCase().replaceAll(" ", "-");
  const links = sections.map(({ title }) => html`<a href="#${anchor(title)}">${title}</a>`);
  const body = sections.map(
    ({ title, content }) => html`<section id="${anchor(title)}"><h2>${title}</h2>${content}</section>\n`,
  );
  const page = await html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${clipped(name)} · edge-als report</title>
<link rel="icon" href="data:,">
<style>${raw(styles.join("\n"))}</style>
</head>
<body>
<header>
<p class="eyebrow">edge-als report · <bdi>${clipped(name)}</bdi></p>
${opening(verdict)}
<nav aria-label="Sections">${links}</nav>
</header>
<main>${body}</main>
<footer class="soft">Written by ${code("edge-als report")}${version && html` from model ${code(version)}`}.
${version && (anonymous ? "Letters stand in for users' ids." : html`It names users, which ${code("--anonymous")} prevents.`)}
</footer>
</body>
</html>
`;
  return page.toString();
}

function opening({ headline, caution, blend, findings, basis }: Verdict): Markup {
  const cards = findings.map(
    ({ topic, good, figure, text }) =>
      html`<div class="card finding ${good ? "good" : "poor"}">
<p class="eyebrow">${topic}</p><p class="lead">${figure}</p><p>${text}</p></div>`,
  );
  return html`<h1>${headline}</h1>
${caution && html`<p class="caution">${caution}</p>`}
${blend && html`<p class="caution">${blend}</p>`}
${cards.length > 0 && html`<div class="findings">${cards}</div>`}
<p class="prose">${basis}</p>`;
}
