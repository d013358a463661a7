// Draws a generated book's cover: its theme gives the colours, and its id the pattern.
import { html } from "hono/html";
import { type Book, THEME_COUNT } from "../../data/demo/catalogue.ts";
import { seededRandom } from "../../shared/random.ts";

export type EscapedHtml = ReturnType<typeof html>;

const LETTERS_IN_A_LINE = 15;
const SHAPES = 5;

export function cover({ id, title, theme, categories }: Book): EscapedHtml {
  const random = seededRandom(Number(id));
  const hue = (215 + (360 * theme) / THEME_COUNT) % 360;
  const shapes = Array.from({ length: SHAPES }, (_, place) => {
    const [x, y, size] = [200 * random(), 175 + 110 * random(), 22 + 42 * random()].map(Math.round);
    const paths = [
      `M${x - size},${y}a${size},${size} 0 1 0 0,-1z`,
      `M${x},${y - size}l${size * 1.5},${size * 4}h${-size * 3}z`,
      `M${x},${y - size}l${size},${size}l${-size},${size}l${-size},${-size}z`,
    ];
    return html`<path d="${paths[theme % paths.length]}" fill="hsl(${hue + 14 * place} 70% ${45 + 8 * place}%)" opacity=".8"/>`;
  });
  const lines = title.match(new RegExp(`\\S.{0,${LETTERS_IN_A_LINE - 1}}(?= |$)`, "g")) ?? [title];
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 280" width="200" height="280" fill="#fff" text-anchor="middle">
  <rect width="200" height="280" fill="hsl(${hue} 50% 22%)"/>
  ${shapes}
  <text x="100" y="26" font-family="sans-serif" font-size="10" letter-spacing="2">${categories[1].toUpperCase()}</text>
  ${lines.map((line, place) => html`<text x="100" y="${58 + 24 * place}" font-family="Georgia, serif" font-size="20">${line}</text>`)}
</svg>`;
}
