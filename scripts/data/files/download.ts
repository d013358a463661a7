import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Reporter } from "../../shared/progress.ts";
import type { DataFile } from "./data-file.ts";

export async function download(address: string, path: string, reporter: Reporter): Promise<DataFile> {
  if (!URL.canParse(address)) throw new Error(`${address} is not a valid URL. Check it.`);
  const url = new URL(address);
  // A query or a password may be a secret, and this name goes into messages and the model's card.
  const name = url.origin + url.pathname;
  try {
    const response = await fetch(url.origin + url.pathname + url.search, { headers: credentialsOf(url) });
    if (!response.ok || !response.body) {
      await response.body?.cancel();
      throw new Error(`the server answered ${response.status} ${response.statusText}`);
    }
    const size = response.headers.has("content-encoding") ? 0 : Number(response.headers.get("content-length"));
    const task = reporter.task(`Downloading ${name}`, size || undefined);
    await pipeline(
      counting(response.body, (bytes) => task.update(bytes)),
      createWriteStream(path),
    );
    task.finish();
    return { name, path };
  } catch (cause) {
    const { message, cause: inner } = cause as Error;
    const why = inner instanceof Error && inner.message ? inner.message : message;
    throw new Error(`Cannot download ${name}: ${why}. Check the address, or download the file and pass its path.`, {
      cause,
    });
  }
}

function credentialsOf({ username, password }: URL): Record<string, string> {
  if (!username) return {};
  const pair = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
  return { authorization: `Basic ${Buffer.from(pair).toString("base64")}` };
}

async function* counting(
  body: AsyncIterable<Uint8Array>,
  onProgress: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    onProgress(bytes);
    yield chunk;
  }
}
