import { detached } from "../formats/text.ts";

const NO_VALUE = /^(|unknown|n\/a|na|#n\/a|nan|null|none|\\n|-|\[\]|\{\}|\(no genres listed\))$/i;

/** Whether a category or a detail says only that there is none. A title may really be "Unknown". */
export function isNoValue(text: string): boolean {
  return NO_VALUE.test(text);
}

/** On one line, and safe to keep. */
export function cleanText(cell: string): string {
  return detached(
    cell
      .replace(/\s+/g, (gap) => (/[\t\n\r]/.test(gap) ? " " : gap))
      .replaceAll("\0", "")
      .trim(),
  );
}
