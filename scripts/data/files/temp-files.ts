import { join } from "node:path";
import { createScratch, type Scratch } from "../../shared/scratch.ts";

/** What opening one location leaves to be cleaned up. A plain file needs nothing, so the folder is made on demand. */
export class TempFiles {
  #scratch?: Scratch;
  #files = 0;
  readonly #closers: (() => void)[] = [];

  /** Names come from a counter, never from an archive, so nothing can be written outside the folder. */
  newPath(): string {
    this.#scratch ??= createScratch();
    return join(this.#scratch.path, String(this.#files++));
  }

  onClose(closer: () => void): void {
    this.#closers.push(closer);
  }

  close(): void {
    for (const closer of this.#closers.splice(0)) closer();
    this.#scratch?.remove();
  }
}
