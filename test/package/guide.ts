// Follows a page of docs/guides as its reader would: saves its files, runs its commands, and opens its page.
import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect } from "vitest";
import { startCloudflare } from "../deploy/cloudflare.ts";
import { eventually } from "../deploy/support.ts";
import { bearer } from "../http/fixture.ts";
import { outside } from "../support/environment.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startWorker } from "../support/worker.ts";
import type { Shell } from "./shell.ts";

const OWNER_TOKEN = "owner";

type Step = { command: string } | { file: string; text: string };

/** A file is named in its first line, or in the sentence before it. */
function stepsOf(guide: string): Step[] {
  return [...guide.matchAll(/(?:`([\w.]+)`:\n\n)?```(\w+)\n([\s\S]*?)```/g)].flatMap(([, named, language, text]) => {
    if (language !== "sh") return { file: named ?? text.split(" ")[1].split("\n")[0], text };
    return text
      .replaceAll("\\\n", "")
      .match(/.+/g)
      .map((command) => ({ command }));
  });
}

/** The titles in each of the page's lists. Waits until `settled` passes, since a page sends its events later. */
async function listsOn(path: string, settled: () => unknown) {
  const browser = await chromium.launch({ executablePath: outside.chromium });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const problems: string[] = [];
    page.on("console", (message) => problems.push(message.text()));
    await page.goto(pathToFileURL(path).href);
    await page.waitForFunction("!document.querySelector('edge-als-list:not([data-state=ready], [data-state=empty])')");
    const lists = await page.locator("edge-als-list").all();
    const titles = await Promise.all(lists.map((list) => list.locator("[part=title]").allTextContents()));
    await eventually(settled);
    expect(problems).toEqual([]);
    return titles;
  } finally {
    await browser.close();
  }
}

interface GuideOptions {
  /** Where the package is installed from. */
  source: string;
  /** Must pass before the page is closed. */
  onPage?(url: string): unknown;
  /** Runs after the last step, while `wrangler dev` still does. */
  atEnd?(url: string): unknown;
}

/** Cloudflare's API is the stand-in, whose token takes the place of `wrangler login`. */
export async function followGuide(name: string, project: Shell, { source, onPage, atEnd }: GuideOptions) {
  const steps = stepsOf(await readFile(`docs/guides/${name}.md`, "utf8"));
  const storage = await startWorker({ variables: { API_TOKEN: OWNER_TOKEN } });
  const cloudflare = await startCloudflare(storage, { deployed: false });
  // npm keeps its own settings and its cache in HOME.
  const { HOME, ...variables } = cloudflare.environment(await scratchFolder());
  const { run, wranglerDev } = project.with({ ...variables, EDGE_ALS: source });
  const outputs: [command: string, output: string][] = [];
  let lists: string[][] = [];
  let exported = "";

  async function follow(rest: Step[], url?: string) {
    const here = (text: string) => text.replaceAll("http://localhost:8787", url);
    for (const [place, step] of rest.entries()) {
      if ("file" in step) {
        await appendFile(join(project.cwd, step.file), here(step.text));
        if (step.file.endsWith(".html")) lists = await listsOn(join(project.cwd, step.file), () => onPage?.(url));
      } else if (step.command === "npx wrangler dev") {
        return wranglerDev((started) => follow(rest.slice(place + 1), started));
      } else if (step.command.startsWith("export ")) {
        exported += `${here(step.command)}\n`;
      } else if (step.command !== "npx wrangler login") {
        const typed = step.command.includes("secret put") ? "echo generated-secret | " : "";
        outputs.push([step.command, await run("sh", "-ec", exported + typed + step.command)]);
      }
    }
    await atEnd?.(url);
  }

  try {
    await follow(steps);
    expect(cloudflare.unknownRoutes).toEqual([]);
    return {
      lists,
      /** What the last command with this text printed. */
      printed: (text: string) => outputs.findLast(([command]) => command.includes(text))[1],
      bindings: [...cloudflare.workers.values()].flat().map((binding) => binding.name),
      /** The card of the model that went live, as its owner sees it. */
      live: await storage.json("/v1/model", { headers: bearer(OWNER_TOKEN) }),
    };
  } finally {
    await Promise.all([cloudflare.stop(), storage.stop()]);
  }
}
