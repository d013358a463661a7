// There is no browser to measure text, so its width is estimated. It errs on the wide side, for any reader's font.

export const FONT_SIZE = 12;

/** In ems. The first match counts. */
const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0.2],
  [/[ijlI.,:;'!| ]/, 0.32],
  [/[frtJ()[\]/\\-]/, 0.41],
  [/[mwMW@%&…]/, 1],
  [/[A-Z#+<=>^~]/, 0.76],
  [/[ -~]/, 0.62],
  [/[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Hebrew}\p{sc=Arabic}–·]/u, 0.85],
];
/** Ideographs, emoji and all else. */
const WIDEST = 1.3;

export function textWidth(text: string): number {
  const ems = [...text].map((character) => WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? WIDEST);
  return FONT_SIZE * ems.reduce((sum, width) => sum + width, 0);
}

export function fitted(text: string, width: number): string {
  if (textWidth(text) <= width) return text;
  let used = textWidth("…");
  const kept = [...text].filter((character) => {
    used += textWidth(character);
    return used <= width;
  });
  return `${kept.join("").trimEnd()}…`;
}
