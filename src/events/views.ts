// How much one person's views of one item count, in training and at the edge alike.

/** Where there are purchases, all the views count as this share of one at most: three of them, by the usual weights. */
const MOST_OF_A_PURCHASE = 0.6;
/** A click and a view this close together are one act. Either may be recorded first. */
const SAME_ACT_SECONDS = 300;

export interface ItemView {
  /** NaN where it is not known. */
  seconds: number;
  isClick: boolean;
  /** What it would add to the person's count of the item. */
  value: number;
}

/** One view always counts in full, whatever weights the owner has chosen. */
export const mostForViews = (view: number, purchase: number): number => Math.max(view, MOST_OF_A_PURCHASE * purchase);

/** What each of the views, oldest first, does add: nothing for a click that has its view, and the latest up to `most`. */
export function countViews(views: ItemView[], most: number): number[] {
  const values = views.map(({ value }) => value);
  const unpaired: number[] = [];
  for (const [place, view] of views.entries()) {
    const other = unpaired.at(-1);
    const isPair =
      other !== undefined &&
      views[other].isClick !== view.isClick &&
      !(view.seconds - views[other].seconds > SAME_ACT_SECONDS);
    if (isPair) {
      values[view.isClick ? place : other] = 0;
      unpaired.pop();
    } else unpaired.push(place);
  }
  for (let place = values.length - 1, left = most; place >= 0 && Number.isFinite(most); place--) {
    // Rounding must not leave a sliver for one view more.
    values[place] = left > most * 1e-6 ? Math.min(values[place], left) : 0;
    left -= values[place];
  }
  return values;
}
