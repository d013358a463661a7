// The report's building blocks. `html` escapes every value that is not itself markup.
import { html } from "hono/html";

export type Markup = ReturnType<typeof html>;

export type HtmlContent = Markup | string | false | undefined | HtmlContent[];

export interface Heading {
  title: string;
  note?: string;
  /** Takes a whole row of the grid. */
  wide?: boolean;
}

export function card({ title, note, wide }: Heading, ...content: HtmlContent[]): Markup {
  return html`<figure class="${wide ? "card wide" : "card"}">
<figcaption><h3 dir="auto">${title}</h3>${note && html`<p class="soft">${note}</p>`}</figcaption>
${content}</figure>`;
}

export function grid(...cards: HtmlContent[]): HtmlContent {
  return cards.flat().some(Boolean) && html`<div class="grid">${cards}</div>`;
}

export function paragraph(...text: HtmlContent[]): Markup {
  return html`<p class="prose">${text}</p>`;
}

export function code(text: string): Markup {
  // A line breaks between flags, and never within one.
  const flags = text.split(/ (?=--)/).map((flag, place) => html`${place > 0 && " "}<span>${flag}</span>`);
  return html`<code>${flags}</code>`;
}

const LONG_TABLE = 15;

export interface HtmlTable {
  columns: string[];
  rows: HtmlContent[][];
  /** How many of the first columns hold words. The others hold numbers. */
  words?: number;
}

/** A table that is too wide or too long scrolls within its card, by the keyboard too. */
export function table(name: string, { columns, rows, words = 1 }: HtmlTable): Markup {
  const kind = (column: number): HtmlContent => column >= words && html` class="number"`;
  const head = columns.map((title, column) => html`<th scope="col"${kind(column)}>${title}</th>`);
  const body = rows.map(
    (cells) => html`<tr>${cells.map((cell, column) => html`<td${kind(column)}>${cell}</td>`)}</tr>\n`,
  );
  return html`<div class="${rows.length > LONG_TABLE ? "scroll long" : "scroll"}" role="group" tabindex="0" aria-label="${name}">
<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export type LabelledValue = [term: string, value: HtmlContent];

/** Large numbers (`figures`) or short explanations (`statements`), less those with no value. */
export function pairs(look: "figures" | "statements", entries: LabelledValue[]): Markup {
  const rows = entries.map(([term, value]) => value && html`<div><dt>${term}</dt><dd>${value}</dd></div>`);
  return html`<dl class="${look}">${rows}</dl>`;
}
