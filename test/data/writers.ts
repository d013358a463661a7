// Writes tables in the formats that the reader takes.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { sqlPath, sqlText, withDuckDb } from "../../scripts/data/duckdb.ts";
import { type Content, fileOf, folderOf } from "./reader.ts";

export type Cell = string | number;
export type Grid = Cell[][];

export interface CsvStyle {
  separator?: string;
  lineEnd?: string;
  quoteAll?: boolean;
  backslash?: boolean;
  padding?: string;
}

export function csv(grid: Grid, style: CsvStyle = {}) {
  const { separator = ",", lineEnd = "\n", quoteAll, backslash, padding = "" } = style;
  const written = (text: string) => {
    const needsQuotes = /["\n]/.test(text) || text.includes(separator) || (separator === " " && text === "");
    return quoteAll || needsQuotes ? `"${text.replaceAll('"', backslash ? '\\"' : '""')}"` : text;
  };
  return grid
    .map((row) => row.map((cell) => padding + written(String(cell)) + padding).join(separator) + lineEnd)
    .join("");
}

export const objectsOf = ([names, ...rows]: Grid) =>
  rows.map((row) => Object.fromEntries(row.map((cell, column) => [names[column], cell])));

export const jsonLines = (rows: object[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

export const utf16 = (text: string, order: "le" | "be") =>
  order === "le" ? Buffer.from(text, "utf16le") : Buffer.from(text, "utf16le").swap16();

export const windows1252 = (text: string) =>
  Buffer.from(text.replaceAll("€", "\x80").replaceAll("’", "\x92"), "latin1");

export async function parquetOfQuery(query: string) {
  const path = join(folderOf({}), "table.parquet");
  await withDuckDb((connection) => connection.run(`COPY (${query}) TO ${sqlText(path)}`));
  return readFileSync(path);
}

export const parquet = (grid: Grid) => parquetOfQuery(`FROM read_json(${sqlPath(fileOf(jsonLines(objectsOf(grid))))})`);

function fields(...values: [bytes: number, value: number][]) {
  return Buffer.concat(values.map(([bytes, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, bytes)));
}

/** `declaredSize` replaces the true size of every file. */
export function zip(files: Record<string, Content>, declaredSize?: number) {
  const [bodies, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const size = declaredSize ?? bytes.length;
    const shared = fields(
      [2, 20],
      [2, 0x800],
      [2, 8],
      [4, 0],
      [4, crc32(bytes)],
      [4, packed.length],
      [4, size],
      [4, name.length],
    );
    bodies.push(Buffer.concat([Buffer.from("PK\x03\x04"), shared, name, packed]));
    directory.push(Buffer.from("PK\x01\x02\x14\0"), shared, Buffer.alloc(10), fields([4, offset]), name);
    offset += bodies[bodies.length - 1].length;
  }
  const end = fields([4, 0], [2, bodies.length], [2, bodies.length], [4, Buffer.concat(directory).length], [6, offset]);
  return Buffer.concat([...bodies, ...directory, Buffer.from("PK\x05\x06"), end]);
}

/** Written by the system's own `tar`. */
export function tar(files: Record<string, string>, format = "ustar") {
  return execFileSync("tar", ["-c", `--format=${format}`, "-f", "-", "-C", folderOf(files), ...Object.keys(files)]);
}

/** A number in one of the workbook's formats: a date, or five digits with leading zeros. */
type Styled = { date: number } | { padded: number };

export function xlsx(sheets: Record<string, (Cell | Styled)[][]>) {
  const strings: string[] = [];
  const cell = (value: Cell | Styled, reference: string) => {
    if (value === "") return "";
    if (typeof value === "string") return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    const [style, number] =
      typeof value === "number" ? [0, value] : "date" in value ? [1, value.date] : [2, value.padded];
    return `<c r="${reference}" s="${style}"><v>${number}</v></c>`;
  };
  const row = (cells: (Cell | Styled)[], index: number) =>
    `<row r="${index + 1}">${cells.map((value, column) => cell(value, String.fromCharCode(65 + column) + (index + 1))).join("")}</row>`;
  const each = (write: (name: string, index: number) => string) => Object.keys(sheets).map(write).join("");
  const parts = Object.values(sheets).map((rows, index) => [
    `xl/worksheets/sheet${index}.xml`,
    `<worksheet><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`,
  ]);
  const escaped = strings.map((text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  return zip({
    ...Object.fromEntries(parts),
    "xl/workbook.xml": `<workbook xmlns:r="r"><sheets>${each((name, index) => `<sheet name="${name}" r:id="s${index}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, index) => `<Relationship Id="s${index}" Target="worksheets/sheet${index}.xml"/>`)}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${escaped.map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`,
    "xl/styles.xml":
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>',
  });
}
