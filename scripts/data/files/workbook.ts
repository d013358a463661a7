// Streams the sheets of an xlsx workbook into CSV, one line for each row, so that they are read like any other table.
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { SaxesParser } from "saxes";
import type { FileEntry } from "./data-file.ts";
import type { TempFiles } from "./temp-files.ts";
import type { Zip } from "./zip.ts";

type XmlAttributes = Record<string, string>;

/** Called as each element ends, with the text directly inside it. Names have no namespace prefix. */
type OnElement = (name: string, attributes: XmlAttributes, text: string, parent?: string) => void;

interface Lookups {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** The serial number of 1 January 1970. */
  epoch: number;
}

const WORKBOOK = "xl/workbook.xml";
const BUILT_IN_DATES = /^(1[4-7]|22|2[7-9]|3[0-6]|5[0-8])$/;

export function isWorkbook(zip: Zip): boolean {
  return zip.paths.includes(WORKBOOK);
}

/** The visible sheets that have rows. */
export async function sheetEntries(zip: Zip, tempFiles: TempFiles): Promise<FileEntry[]> {
  const targets = new Map<string, string>();
  const sheets: XmlAttributes[] = [];
  const lookups: Lookups = { strings: await sharedStrings(zip), formats: await numberFormats(zip), epoch: 25569 };
  await readXml(zip, "xl/_rels/workbook.xml.rels", (_, { Id, Target }) =>
    targets.set(Id, `xl/${Target?.replace(/^\/?(xl\/)?/, "")}`),
  );
  await readXml(zip, WORKBOOK, (name, attributes) => {
    if (name === "sheet" && !/hidden/i.test(attributes.state ?? "")) sheets.push(attributes);
    if (name === "workbookPr" && /1|true/.test(attributes.date1904 ?? "")) lookups.epoch = 24107;
  });
  const entries: FileEntry[] = [];
  for (const sheet of sheets) {
    const relation = Object.entries(sheet).find(([key]) => key.endsWith(":id"))?.[1] ?? "";
    const file = {
      name: sheets.length > 1 ? `sheet ${sheet.name} of ${zip.name}` : zip.name,
      path: tempFiles.newPath(),
      sheet: true,
    };
    const output = createWriteStream(file.path);
    await pipeline(sheetLines(zip, targets.get(relation) ?? "", lookups), output);
    if (output.bytesWritten > 0) entries.push({ path: sheet.name, fetch: async () => file });
  }
  return entries;
}

/** Yields after each chunk of the part, so that a caller can pass on what it has gathered. */
async function* xmlChunks(zip: Zip, path: string, onElement: OnElement): AsyncGenerator<void> {
  if (!zip.paths.includes(path)) return;
  const parser = new SaxesParser({ position: false });
  const open: string[] = [];
  let text = "";
  parser.on("opentag", ({ name }) => {
    open.push(name.slice(name.indexOf(":") + 1));
    text = "";
  });
  parser.on("text", (more) => {
    text += more;
  });
  parser.on("closetag", ({ attributes }) =>
    onElement(open.pop() ?? "", attributes as XmlAttributes, text, open.at(-1)),
  );
  parser.on("error", (cause) => {
    throw new Error(`${zip.name} is a damaged workbook. Open it and save it again, as xlsx or CSV.`, { cause });
  });
  const decoder = new TextDecoder();
  for await (const chunk of zip.read(path)) yield void parser.write(decoder.decode(chunk, { stream: true }));
  parser.close();
}

async function readXml(zip: Zip, path: string, onElement: OnElement): Promise<void> {
  for await (const _ of xmlChunks(zip, path, onElement));
}

async function sharedStrings(zip: Zip): Promise<string[]> {
  const strings: string[] = [];
  let runs = "";
  await readXml(zip, "xl/sharedStrings.xml", (name, _, text, parent) => {
    // `rPh` holds the pronunciation of Japanese text, which is not part of it.
    if (name === "t" && parent !== "rPh") runs += text;
    if (name !== "si") return;
    strings.push(runs);
    runs = "";
  });
  return strings;
}

async function numberFormats(zip: Zip): Promise<string[]> {
  const codes = new Map<string, string>();
  const formats: string[] = [];
  await readXml(zip, "xl/styles.xml", (name, { numFmtId, formatCode }, _, parent) => {
    if (name === "numFmt") codes.set(numFmtId, formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, ""));
    if (name === "xf" && parent === "cellXfs")
      formats.push(codes.get(numFmtId) ?? (BUILT_IN_DATES.test(numFmtId) ? "ymd" : ""));
  });
  return formats;
}

async function* sheetLines(zip: Zip, path: string, lookups: Lookups): AsyncGenerator<string> {
  let cells: string[] = [];
  let [content, output] = ["", ""];
  let [column, lines] = [0, 0];
  const onElement: OnElement = (name, attributes, text, parent) => {
    if (name === "v" || (name === "t" && parent !== "rPh")) content += text;
    if (name === "c") {
      column = attributes.r ? columnOf(attributes.r) : column;
      if (content !== "") cells[column] = csvCell(cellText(content, attributes, lookups));
      [content, column] = ["", column + 1];
    }
    if (name !== "row") return;
    if (cells.length > 0) {
      const line = Math.min(Math.max(Number(attributes.r) || 0, lines + 1), lines + 2 ** 20);
      output += `${"\n".repeat(line - lines - 1)}${cells.join(",")}\n`;
      lines = line;
    }
    [cells, column] = [[], 0];
  };
  for await (const _ of xmlChunks(zip, path, onElement)) {
    yield output;
    output = "";
  }
}

/** `AB12` is in column 27. */
function columnOf(reference: string): number {
  return (
    [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? "A")].reduce(
      (column, letter) => column * 26 + letter.charCodeAt(0) - 64,
      0,
    ) - 1
  );
}

function cellText(
  content: string,
  { t: type = "n", s: style }: XmlAttributes,
  { strings, formats, epoch }: Lookups,
): string {
  if (type === "s") return strings[Number(content)] ?? "";
  if (type === "b") return content === "1" ? "true" : "false";
  if (type !== "n") return content;
  const format = formats[Number(style)] ?? "";
  const date = /[dy]/i.test(format) ? new Date(Math.round((Number(content) - epoch) * 86400) * 1000).toJSON() : null;
  if (date) return date.slice(0, 19).replace("T00:00:00", "").replace("T", " ");
  const number = /^\d+$/.test(content) ? content : String(Number(Number(content).toPrecision(15)));
  // A format of zeros is how a sheet shows an id such as 007.
  return /^00+$/.test(format) && /^\d+$/.test(number) ? number.padStart(format.length, "0") : number;
}

function csvCell(text: string): string {
  const line = text.replace(/(_x000D_|[\r\n])+/g, " ");
  return /[",]/.test(line) ? `"${line.replaceAll('"', '""')}"` : line;
}
