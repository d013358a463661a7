// Orders and sessions matter only within one user, so a short hash stands for each, and no list of them is held.
import { hashText } from "../../shared/random.ts";
import { isPlaceholder } from "../cells.ts";
import { detached } from "../formats/text.ts";
import { plainNumber } from "../ids.ts";
import { NO_ORDER, ORDER_CODES } from "./events.ts";

/** Enough to show the first events as they were read. */
const MOST_NAMED = 1000;

export class OrderCodes {
  /** The text of the first few. */
  readonly names = new Map<number, string>();

  codeOf(cell: string): number {
    if (isPlaceholder(cell)) return NO_ORDER;
    const code = 1 + (hashText(plainNumber(cell), 0) % (ORDER_CODES - 1));
    if (this.names.size < MOST_NAMED && !this.names.has(code)) this.names.set(code, detached(cell));
    return code;
  }
}
