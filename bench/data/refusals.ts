// Gives the command line input just past each limit, with little memory to refuse it in.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { formatTable } from "../../scripts/commands/output.ts";
import { MAX_COLUMNS, MAX_DEPTH, MAX_LINE, MAX_LIST } from "../../scripts/data/limits.ts";
import { MAX_ID_LENGTH } from "../../src/model/text-limits.ts";

const CLI = fileURLToPath(new URL("../../scripts/cli.ts", import.meta.url));
/** On all the memory that the process may write to, as `ulimit -d` sets it. */
const CAP_MB = 1024;
const HEADER = "user,item,note\n1,1,\n";

interface RefusalCase {
  input: string;
  content(): string | Buffer;
  /** What the error must say. */
  words: string;
  command?: string[];
}

const longLine = (start: string, end = ""): string => start.padEnd(MAX_LINE + 1 - end.length, "x") + end;

const BASKETS = "a,b,c\nb\nc,a\n";
const nested = (depth: number): string =>
  `{"user":1,"items":[2]}\n{"user":2,"items":${"[".repeat(depth)}${"]".repeat(depth)}}\n`;

const REFUSALS: RefusalCase[] = [
  { input: "a CSV line of 16 MiB + 1", content: () => HEADER + longLine("2,2,"), words: "limit of 16 MiB" },
  { input: "the same, in quotes", content: () => HEADER + longLine('2,2,"', '"'), words: "limit of 16 MiB" },
  {
    input: "a JSON line of 16 MiB + 1",
    content: () => '{"user":1,"item":1}\n'.repeat(20_000) + longLine('{"user":2,"item":2,"note":"', '"}'),
    words: "limit of 16 MiB",
  },
  {
    input: "an id of 257 characters",
    content: () => `${HEADER}${"u".repeat(MAX_ID_LENGTH + 1)},1,`,
    words: "limit of 256",
  },
  { input: "20,001 columns", content: () => `${"1,".repeat(MAX_COLUMNS)}1\n`.repeat(3), words: "limit of 20,000" },
  {
    input: "a basket of 100,001 items",
    content: () => `${BASKETS}${"a,".repeat(MAX_LIST)}a\n`,
    words: "limit of 100,000",
  },
  {
    input: "a basket of 8 million items",
    content: () => `${BASKETS}${"a,".repeat(MAX_LINE / 2 - 1)}a\n`,
    words: "limit of 100,000",
  },
  {
    input: "a JSON list of 8 million items",
    content: () => `{"user":1,"items":[2]}\n{"user":2,"items":[${"1,".repeat(MAX_LINE / 2 - 20)}1]}\n`,
    words: "limit of 100,000",
  },
  {
    input: "a matrix of 20,001 items",
    content: () =>
      `user${Array.from({ length: MAX_COLUMNS + 1 }, (_, item) => `,i${item}`).join("")}\n${Array.from({ length: 200 }, (_, user) => `u${user}${",1,0,".repeat(6667)}\n`).join("")}`,
    words: "limit of 20,000",
  },
  { input: "JSON nested 501 deep", content: () => nested(MAX_DEPTH), words: "limit of 500 levels" },
  { input: "JSON nested 8 million deep", content: () => nested(MAX_LINE / 2 - 20), words: "limit of 500 levels" },
  { input: "XML nested 2 million deep", content: () => `<rss>${"<a>".repeat(2e6)}`, words: "limit of 500 levels" },
  {
    input: "gzip of 100 MiB + 20 bytes",
    content: () => Buffer.concat([gzipSync(HEADER), ...Array(100).fill(gzipSync("1,2,abc\n".repeat(2 ** 17)))]),
    words: "unpacks to more than the limit",
  },
  {
    input: "training past 4 GiB",
    content: () => `user,item\n${Array.from({ length: 1_030_000 }, (_, user) => `${user},${user % 100}\n`).join("")}`,
    words: "The largest rank that fits",
    command: ["train", "--rank", "1024", "--threads", "1"],
  },
];

export function measureRefusals(folder: string): string {
  const rows = REFUSALS.map(({ input, content, words, command = ["inspect"] }) => {
    writeFileSync(join(folder, "input"), content());
    const started = performance.now();
    const capped = ["-c", `ulimit -d ${CAP_MB * 1024} && exec "$@"`, "sh", process.execPath, CLI, ...command, "input"];
    const { status, stderr } = spawnSync("sh", capped, {
      cwd: folder,
      encoding: "utf8",
      env: { ...process.env, INIT_CWD: folder },
    });
    if (status !== 1 || !stderr.includes(words)) throw new Error(`${input} was not refused for its size: ${stderr}`);
    return [input, ((performance.now() - started) / 1000).toFixed(1)];
  });
  return formatTable([{ title: `Refused within ${CAP_MB} MiB` }, { title: "Seconds", align: "right" }], rows);
}
