import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { publishedFiles, readManifest } from "../../scripts/pack/folder.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { encodeManifest, MANIFEST_FILE } from "../../src/model/manifest.ts";
import { generatedContents, LAYOUTS, packedModel } from "../support/models.ts";

const contents = generatedContents({ users: 40, items: 60 });
const damage = (cause: string) => ({ kind: "damaged", message: expect.stringContaining(cause) });

async function answersOf(folder: string) {
  const model = await openModel(folder);
  return Promise.allSettled([
    model.similar("i1"),
    model.topUsers("i2", { includeSeen: false }),
    model.recommend("u1", { explain: true, category: ["Drama"] }),
    model.recommend("u1", { includeSeen: true }),
    model.popular(),
    model.searchTitles("amber"),
  ]);
}

describe.each(LAYOUTS)("$layout", ({ paged }) => {
  test("one wrong bit in any page gives the right answer or a refusal, never another answer", async () => {
    const folder = await packedModel(contents, { paged });
    const right = await answersOf(folder);
    const refused = new Set<number>();
    let page = 0;
    for (const { name, lengths } of (await readManifest(folder)).files) {
      const whole = readFileSync(join(folder, name));
      let start = 0;
      for (const length of lengths) {
        const bytes = Buffer.from(whole);
        bytes[start + ((page * 7919) % length)] ^= 1 << (page % 8);
        writeFileSync(join(folder, name), bytes);
        for (const [index, answer] of (await answersOf(folder)).entries()) {
          if (isDeepStrictEqual(answer, right[index])) continue;
          expect(answer).toMatchObject({ reason: damage(`page ${page} `) });
          refused.add(index);
        }
        start += length;
        page++;
      }
      await expect(publishedFiles(folder)).rejects.toMatchObject(damage("checksum"));
      writeFileSync(join(folder, name), whole);
    }
    expect(refused.size).toBe(right.length);
  });
});

test.each([
  ["is missing", rmSync],
  ["is cut short", (path: string) => truncateSync(path, 100)],
])("a file that %s is named", async (cause, spoil) => {
  const folder = await packedModel(contents);
  // Every query reads the items' records, which follow the files of the training.
  const { files, layout } = await readManifest(folder);
  const { name } = files[layout.sections.training];
  spoil(join(folder, name));
  for (const answer of await answersOf(folder)) expect(answer).toMatchObject({ reason: damage(`${name} ${cause}`) });
});

test.each([
  ["format 3, and this edge-als reads formats 1 to 2", (text: string) => text.replace('"format":2', '"format":3')],
  ["has been altered", (text: string) => text.replace('"users":40', '"users":41')],
  ["has been altered", () => "null"],
  ["is not JSON", (text: string) => text.slice(0, 99)],
])("a manifest is refused with: %s", async (cause, spoil) => {
  const folder = await packedModel(contents);
  const path = join(folder, MANIFEST_FILE);
  writeFileSync(path, spoil(readFileSync(path, "utf8")));
  await expect(openModel(folder)).rejects.toMatchObject(damage(cause));
});

test("a manifest cannot name a file outside its folder", async () => {
  const folder = await packedModel(contents);
  const manifest = await readManifest(folder);
  manifest.files[0].name = "../other";
  writeFileSync(join(folder, MANIFEST_FILE), await encodeManifest(manifest));
  await expect(openModel(folder)).rejects.toMatchObject(damage("outside"));
});
