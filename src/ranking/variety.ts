import type { Kernel } from "../kernel/kernel.ts";
import type { CodeRange } from "../kernel/match-codes.ts";
import { type AttributeColumn, codesAt, itemsWith } from "../model/attribute-columns.ts";
import type { ItemSet } from "../model/item-set.ts";
import type { Candidate } from "../search/candidate.ts";

export interface Quota {
  column: AttributeColumn;
  most: number;
}

/** Counts the values of the results so far, and turns away an item that has a value whose quota is used up. */
export class Variety {
  readonly #kernel: Kernel;
  readonly #quotas: (Quota & { counts: Map<number, number> })[];

  /** The `pinned` count toward the quotas, though none of them is turned away. */
  constructor(kernel: Kernel, quotas: Quota[], pinned: Candidate[]) {
    this.#kernel = kernel;
    this.#quotas = quotas.map((quota) => ({ ...quota, counts: new Map() }));
    for (const { position } of pinned) this.#count(position as number);
  }

  /** Takes candidates best first. An item with no value is never turned away. */
  admits({ position }: Candidate): boolean {
    const isFull = this.#quotas.some(({ column, most, counts }) =>
      codesAt(column, position as number).some((code) => (counts.get(code) ?? 0) >= most),
    );
    if (!isFull) this.#count(position as number);
    return !isFull;
  }

  /** Those of the items that would be admitted now. */
  narrow(items: ItemSet): ItemSet {
    return this.#quotas.reduce((open, { column, most, counts }) => {
      const full = [...counts].filter(([, count]) => count >= most).map(([code]): CodeRange => [code, code + 1]);
      return open.and(itemsWith(this.#kernel, column, full).not());
    }, items);
  }

  #count(position: number): void {
    for (const { column, counts } of this.#quotas) {
      for (const code of codesAt(column, position)) counts.set(code, (counts.get(code) ?? 0) + 1);
    }
  }
}
