// A product feed in RSS or Atom, as Google Merchant Center takes it: a row for each item or entry.
import { SaxesParser } from "saxes";
import type { DataFile } from "../files/data-file.ts";
import { checkDepth, checkLineLength, MAX_COLUMNS } from "../limits.ts";
import { HEAD_ROWS, headOf, type Row, type Table } from "./table.ts";
import type { TextFile } from "./text.ts";

interface FeedEntry {
  line: number;
  fields: Map<string, string>;
}

export async function feedTable(file: DataFile, text: TextFile, gzip: boolean): Promise<Table> {
  let first: FeedEntry[] = [];
  for await (const batch of entriesOf(file, text)) {
    first = first.concat(batch);
    if (first.length >= HEAD_ROWS) break;
  }
  if (first.length === 0) throw new Error(`${file.name} is a feed with no items. Export it again, with its products.`);
  // A feed names a field only in the items that have it.
  const names = [
    ...new Set([...first.flatMap(({ fields }) => [...fields.keys()]), "item_group_id", "sale_price"]),
  ].slice(0, MAX_COLUMNS);
  const toRow = ({ line, fields }: FeedEntry): Row => ({ line, cells: names.map((name) => fields.get(name) ?? "") });
  return {
    file,
    dialect: { format: "xml", gzip, encoding: text.encoding, header: true },
    names,
    head: headOf(first.map(toRow), names.length),
    async *rows(_columns, onProgress) {
      for await (const batch of entriesOf(file, text, onProgress)) yield batch.map(toRow);
    },
  };
}

/** The fields are the elements directly inside an entry. Of two with one name, Google's own wins, and else the first. */
async function* entriesOf(
  file: DataFile,
  text: TextFile,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<FeedEntry[]> {
  const parser = new SaxesParser();
  let done: FeedEntry[] = [];
  let entry: (FeedEntry & { depth: number; prefixed: Set<string> }) | undefined;
  let [depth, content, sinceTag] = [0, "", 0];
  parser.on("opentag", ({ name }) => {
    checkDepth(file.name, parser.line, ++depth);
    if (!entry && (name === "item" || name === "entry"))
      entry = { line: parser.line, fields: new Map(), depth, prefixed: new Set() };
    [content, sinceTag] = ["", 0];
  });
  for (const event of ["text", "cdata"] as const) parser.on(event, (part) => (content += part));
  parser.on("closetag", ({ name, attributes }) => {
    const field = name.replace(/.*:/, "");
    const cell = content.trim() || (attributes.href ?? "");
    const isFirst = !entry?.fields.has(field) || (field !== name && !entry.prefixed.has(field));
    if (entry?.depth === depth - 1 && cell !== "" && isFirst) {
      entry.fields.set(field, cell);
      if (field !== name) entry.prefixed.add(field);
    } else if (entry?.depth === depth) {
      done.push(entry);
      entry = undefined;
    }
    [content, sinceTag] = ["", 0];
    depth--;
  });
  parser.on("error", (cause) => {
    throw new Error(`${file.name} is not well-formed XML, at line ${parser.line}. Export it again.`, { cause });
  });
  let isFirstChunk = true;
  for await (const chunk of text.chunks(onProgress)) {
    sinceTag += chunk.length;
    checkLineLength(file.name, parser.line, sinceTag);
    parser.write(isFirstChunk ? chunk.trimStart() : chunk);
    isFirstChunk = false;
    yield done;
    done = [];
  }
  parser.close();
}
