import type { Kernel } from "../kernel/kernel.ts";
import type { CodeRange } from "../kernel/match-codes.ts";
import { type AttributeColumn, codesAt, itemsWith } from "../model/attribute-columns.ts";
import { ItemSet } from "../model/item-set.ts";
import type { Candidate, Selection } from "../search/candidate.ts";

export interface Quota {
  column: AttributeColumn;
  most: number;
}

/** Counts the values of the results so far, and turns away an item that has a value whose quota is used up. */
export class Variety {
  readonly #kernel: Kernel;
  readonly #quotas: (Quota & { counts: Map<number, number> })[];
  readonly #offered: number[] = [];

  /** There is at least one quota. The `pinned` count toward them, though none of those is turned away. */
  constructor(kernel: Kernel, quotas: Quota[], pinned: Candidate[]) {
    this.#kernel = kernel;
    this.#quotas = quotas.map((quota) => ({ ...quota, counts: new Map() }));
    for (const { position } of pinned) {
      this.#offered.push(position as number);
      this.#count(position as number);
    }
  }

  get offered(): number {
    return this.#offered.length;
  }

  /** Takes candidates best first. An item with no value is never turned away. */
  admits({ position }: Candidate): boolean {
    this.#offered.push(position as number);
    const isFull = this.#quotas.some(({ column, most, counts }) =>
      codesAt(column, position as number).some((code) => (counts.get(code) ?? 0) >= most),
    );
    if (!isFull) this.#count(position as number);
    return !isFull;
  }

  /** The selected items that have not been offered yet, and would be admitted now. */
  remaining(selection: Selection | undefined): Selection {
    let closed = ItemSet.of(this.#quotas[0].column.codes.length, this.#offered);
    for (const { column, most, counts } of this.#quotas) {
      const full = [...counts].filter(([, count]) => count >= most).map(([code]): CodeRange => [code, code + 1]);
      closed = closed.or(itemsWith(this.#kernel, column, full));
    }
    return { items: selection?.items.and(closed.not()) ?? closed.not(), reads: selection?.reads ?? 0 };
  }

  #count(position: number): void {
    for (const { column, counts } of this.#quotas) {
      for (const code of codesAt(column, position)) counts.set(code, (counts.get(code) ?? 0) + 1);
    }
  }
}
