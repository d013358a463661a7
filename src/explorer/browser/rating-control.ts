import type { ShownCard } from "../../model/shown-card.ts";
import type { HistoryEvent, ItemFacts } from "../../query/answers.ts";
import { itemName } from "../wording.ts";
import { element } from "./dom.ts";

const STARS = 5;

interface RatingChoice {
  label: string;
  rating?: number;
}

/** What a visitor may say of an item, worst first. */
export function choicesOf({ feedback, scale }: ShownCard): RatingChoice[] {
  if (feedback === "binary") return ["No", "Yes"].map((label, rating) => ({ label, rating }));
  if (feedback !== "ratings") return [{ label: "Like" }];
  // An import may not know its scale. Rating vectors still need numbers, and five stars is the likeliest.
  const { min, max } = scale ?? { min: 1, max: STARS };
  if (min === max) return [{ label: "Like", rating: max }];
  return steps(min, max).map((rating) => ({ label: String(rating), rating }));
}

/** The first star is always the lowest rating, which is the one that means dislike. */
function steps(min: number, max: number): number[] {
  const few = Number.isInteger(min) && Number.isInteger(max) && max - min < STARS;
  const length = few ? max - min + 1 : STARS;
  const fromZero = !few && min >= 0 && min <= max / STARS;
  const at = (step: number): number =>
    fromZero && step > 0 ? (max * (step + 1)) / STARS : min + ((max - min) * step) / (length - 1);
  return Array.from({ length }, (_, step) => Number(at(step).toPrecision(4)));
}

/** Stars, or buttons where there are fewer choices. `rate` gets `undefined` when a like is taken back. */
export function ratingControl(
  card: ShownCard,
  item: ItemFacts,
  given: HistoryEvent | undefined,
  rate: (event: HistoryEvent | undefined) => void,
): HTMLElement {
  const choices = choicesOf(card);
  const single = choices.length === 1;
  const labels = choices.map(({ label, rating }) => {
    const checked = given !== undefined && (single || given.rating === rating);
    const input = element("input", { type: single ? "checkbox" : "radio", name: `rating:${item.id}`, checked });
    // A second click on the same star changes no input, but it makes the item the latest. Arrow keys click too.
    input.addEventListener("click", () => rate(input.checked ? { item: item.id, rating } : undefined));
    return element("label", { title: label }, input, element("span", {}, label));
  });
  const look = choices.length === STARS ? "stars" : "pills";
  return element("div", { class: `choices ${look}`, role: "group", "aria-label": `Rate ${itemName(item)}` }, labels);
}
