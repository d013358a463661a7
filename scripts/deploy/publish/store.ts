import { createHash } from "node:crypto";
import { POINTER_KEY } from "../../../src/model/pointer.ts";
import type { Api } from "./api.ts";
import type { WorkerFormat } from "./deployed-worker.ts";

export interface StoredObject {
  key: string;
  size: number;
  /** R2's ETag, which for an object put in one piece is the MD5 of its bytes. */
  md5: string;
  uploadedAt: number;
}

interface ObjectPage {
  result: { key: string; size: number; etag: string; last_modified: string }[];
  result_info?: { cursor?: string; is_truncated?: boolean };
}

export interface StoreAddress {
  /** The API's paths of the bucket and of the namespace. */
  bucket: string;
  namespace: string;
  /** Sent with each call about the bucket. */
  bucketHeaders?: Record<string, string>;
}

export function md5Of(contents: Uint8Array | string): string {
  return createHash("md5").update(contents).digest("hex");
}

const NOT_DEPLOYED = "Run `npx wrangler deploy` first, which creates it.";

/** The bucket that holds the models and the namespace that holds the pointer, on Cloudflare or on this machine. */
export class ModelStore {
  readonly #api: Api;
  readonly #address: StoreAddress;
  /** Asks what the Worker that serves from this store can read. */
  readonly workerFormat: () => Promise<WorkerFormat>;

  constructor(api: Api, address: StoreAddress, workerFormat: () => Promise<WorkerFormat>) {
    this.#api = api;
    this.#address = address;
    this.workerFormat = workerFormat;
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const { bucket, bucketHeaders: headers } = this.#address;
    const objects: StoredObject[] = [];
    const query = new URLSearchParams({ prefix, per_page: "1000" });
    for (;;) {
      const page = await this.#api.json<ObjectPage>(`${bucket}/objects?${query}`, { headers });
      if (page === undefined) throw new Error(`The R2 bucket does not exist. ${NOT_DEPLOYED}`);
      const { result, result_info: next } = page;
      for (const { key, size, etag, last_modified } of result) {
        objects.push({ key, size: Number(size), md5: etag.replaceAll('"', ""), uploadedAt: Date.parse(last_modified) });
      }
      if (!next?.cursor || next.is_truncated === false) return objects;
      query.set("cursor", next.cursor);
    }
  }

  /** A cache in front of the API can give an overwritten object's earlier bytes, so they are held to R2's listing. */
  async readText(key: string): Promise<string | undefined> {
    const listed = (await this.list(key)).find((object) => object.key === key);
    if (!listed) return undefined;
    for (const query of ["", `?md5=${listed.md5}`]) {
      const text = await this.#api.send(this.#objectPath(key) + query, { headers: this.#address.bucketHeaders });
      if (text !== undefined && md5Of(text) === listed.md5) return text;
    }
    throw new Error(`The bucket's ${key} is not what its listing says. If no other publish is running, try again.`);
  }

  /** For a file that never changes, and that has a checksum of its own. */
  readBytes(key: string): Promise<Uint8Array | undefined> {
    return this.#api.download(this.#objectPath(key), { headers: this.#address.bucketHeaders });
  }

  async put(key: string, body: Uint8Array, onProgress?: (bytes: number) => void): Promise<void> {
    const headers = {
      ...this.#address.bucketHeaders,
      "Content-Type": "application/octet-stream",
      "Cache-Control": "no-store",
    };
    const answer = await this.#api.send(this.#objectPath(key), { method: "PUT", body, headers, onProgress });
    if (answer === undefined) throw new Error(`The R2 bucket does not exist. ${NOT_DEPLOYED}`);
  }

  async remove(key: string): Promise<void> {
    await this.#api.send(this.#objectPath(key), { method: "DELETE", headers: this.#address.bucketHeaders });
  }

  readPointer(): Promise<string | undefined> {
    return this.#api.send(`${this.#address.namespace}/values/${POINTER_KEY}`);
  }

  async writePointer(text: string): Promise<void> {
    const call = { method: "PUT", body: Buffer.from(text), headers: { "Content-Type": "text/plain" } } as const;
    const answer = await this.#api.json(`${this.#address.namespace}/values/${POINTER_KEY}`, call);
    if (answer === undefined) throw new Error(`The KV namespace does not exist. ${NOT_DEPLOYED}`);
  }

  #objectPath(key: string): string {
    return `${this.#address.bucket}/objects/${key.split("/").map(encodeURIComponent).join("/")}`;
  }
}
