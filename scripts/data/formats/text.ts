// Bytes to text: the one place that knows encodings and line ends.
import { isUtf8 } from "node:buffer";
import { UsageError } from "../../shared/usage-error.ts";
import { bytesOf, type DataFile } from "../files/data-file.ts";
import { MAX_LINE } from "../limits.ts";

export interface TextFile {
  /** Changes to `windows-1252` once a line turns out not to be UTF-8. */
  readonly encoding: string;
  /** The start of the text. Unless it is `complete`, it may end in the middle of a line. */
  head: string;
  complete: boolean;
  /** The whole text, in pieces of any length. Every line ends with `\n`, the last one too. */
  chunks(onProgress?: (bytes: number) => void): AsyncGenerator<string>;
  /** Gives the same text for the bytes of the file, in pieces of any length. */
  decoder(): Decode;
}

/** Among the parts of a table, an empty one is no fault. */
export class EmptyFileError extends Error {}

type Decode = (bytes: Buffer, last: boolean) => string;

const HEAD_CHARACTERS = 2 ** 18;
const LEAST_HEAD_LINES = 5;
const LINE_FEED = 10;

export async function openText(file: DataFile, wanted?: string): Promise<TextFile> {
  const declared = await markedEncoding(file, wanted);
  let encoding = declared ?? "utf-8";

  function decoder(): Decode {
    const decode = declared ? fixedDecoder(declared) : guessingDecoder(() => (encoding = "windows-1252"));
    let held = "";
    return (bytes, last) => {
      const text = held + decode(bytes, last);
      held = !last && text.endsWith("\r") ? "\r" : "";
      return plainLineEnds(last ? `${text}\n` : text.slice(0, text.length - held.length));
    };
  }

  async function* chunks(onProgress?: (bytes: number) => void): AsyncGenerator<string> {
    const decode = decoder();
    for await (const bytes of bytesOf(file, onProgress)) yield decode(bytes, false);
    yield decode(Buffer.alloc(0), true);
  }

  let head = "";
  let lines = 0;
  let complete = true;
  for await (const chunk of chunks()) {
    head += chunk;
    lines += chunk.split("\n", LEAST_HEAD_LINES + 1).length - 1;
    complete = head.length <= (lines < LEAST_HEAD_LINES ? MAX_LINE : HEAD_CHARACTERS);
    if (!complete) break;
  }
  checkIsText(file, head, complete);
  return {
    get encoding() {
      return encoding;
    },
    head,
    complete,
    chunks,
    decoder,
  };
}

/** Also drops byte-order marks, which joined files have in their middle, and the end-of-file mark of DOS. */
function plainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n").replaceAll("\ufeff", "").replaceAll("\x1a", "");
}

async function markedEncoding(file: DataFile, wanted?: string): Promise<string | undefined> {
  if (file.sheet) return undefined;
  for await (const bytes of bytesOf(file)) {
    if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
    if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
    if (bytes[0] === 0xef && bytes[1] === 0xbb) return undefined;
    if (wanted) return knownEncoding(wanted);
    // With no mark, UTF-16 shows by the zero byte beside each digit and separator.
    const zeros = [0, 0];
    const start = bytes.subarray(0, 1024);
    for (const [index, byte] of start.entries()) if (byte === 0) zeros[index % 2]++;
    if (Math.abs(zeros[0] - zeros[1]) < start.length / 8) return undefined;
    return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
  }
  return undefined;
}

function knownEncoding(label: string): string {
  try {
    return new TextDecoder(label.replace(/^latin-1$/i, "latin1")).encoding;
  } catch {
    throw new UsageError(`Unknown encoding "${label}". Give --encoding a name such as windows-1251 or shift_jis.`);
  }
}

function fixedDecoder(encoding: string): Decode {
  const decoder = new TextDecoder(encoding);
  return (bytes, last) => decoder.decode(bytes, { stream: !last });
}

/** UTF-8, but for the lines that are not. Deciding line by line finds an accent however late it comes. */
function guessingDecoder(onLegacy: () => void): Decode {
  const legacy = fixedDecoder("windows-1252");
  const decodeLine = (line: Buffer): string => {
    if (isUtf8(line)) return line.toString();
    // A line that is UTF-8 but for one stray byte keeps its other accents.
    const parts = line
      .toString("latin1")
      .split(/([\x80-\xff]+)/)
      .map((part) => Buffer.from(part, "latin1"));
    const isMixed =
      parts.filter((part) => part[0] > 127 && isUtf8(part)).length > parts.filter((part) => !isUtf8(part)).length;
    onLegacy();
    return isMixed
      ? parts.map((part) => (isUtf8(part) ? part.toString() : legacy(part, false))).join("")
      : legacy(line, false);
  };
  let held: Buffer = Buffer.alloc(0);
  return (more, last) => {
    const all = Buffer.concat([held, more]);
    const bytes = all.subarray(0, last ? all.length : safeEnd(all));
    held = all.subarray(bytes.length);
    if (isUtf8(bytes)) return bytes.toString();
    let text = "";
    for (let start = 0; start < bytes.length; ) {
      const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
      text += decodeLine(bytes.subarray(start, end));
      start = end;
    }
    return text;
  };
}

/** Where to cut without splitting a line or, failing that, a character. */
function safeEnd(bytes: Buffer): number {
  const afterLine = bytes.lastIndexOf(LINE_FEED) + 1;
  if (afterLine > 0) return afterLine;
  let end = Math.max(bytes.length - 1, 0);
  while (end > 0 && end > bytes.length - 4 && (bytes[end] & 0xc0) === 0x80) end--;
  return end;
}

export function looksLikeFeed(head: string): boolean {
  return /^\s*</.test(head) && /<(rss|feed|rdf:RDF)[\s>]/.test(head.slice(0, 2000));
}

function checkIsText(file: DataFile, head: string, complete: boolean): void {
  const start = head.slice(0, 8192);
  if (complete && head.trim() === "") {
    throw new EmptyFileError(`${file.name} is empty. It needs at least one row.`);
  }
  if (/^\s*<(!doctype|html|\?xml|head|body)/i.test(start) && !looksLikeFeed(start)) {
    throw new Error(`${file.name} is a web page or XML, not a table. Pass the data file itself.`);
  }
  // 1 and 31 separate fields in some exports, and 9 to 13 are white space.
  const controls = [...Buffer.from(start)].filter((byte) => byte < 31 && byte !== 1 && (byte < 9 || byte > 13));
  if (controls.length > Math.max(start.length / 50, 2)) {
    throw new Error(`${file.name} is not a table: it holds binary data. Pass CSV, JSON, Parquet, xlsx, gzip or zip.`);
  }
}

/** A copy of a slice of text. V8 would keep the whole chunk of the file alive for as long as the slice. */
export function detached(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
