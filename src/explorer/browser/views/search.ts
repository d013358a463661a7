import type { ShownCard } from "../../../model/shown-card.ts";
import type { TitleMatches } from "../../../query/answers.ts";
import { columns } from "../controls.ts";
import { element } from "../dom.ts";
import { itemRow, list } from "../lists.ts";
import { notice, panel } from "../panel.ts";
import { href } from "../route.ts";
import { page, type View } from "../view.ts";

const MATCHES = 20;

export async function searchView(card: ShownCard, q: string): Promise<View> {
  const heading = { title: "Matching titles", note: "The closest first, then the most popular" };
  const matches = await panel<TitleMatches>(
    heading,
    { path: "/v1/items", query: { q, limit: MATCHES } },
    ({ results }) => [
      list(
        results.map((item) => itemRow(card, item)),
        "No title has these words. Try fewer, or only their beginnings.",
      ),
      (results.length === 0 || /\d/.test(q)) &&
        !q.includes(" ") &&
        notice("If this is an id, ", element("a", { href: href({ item: q }) }, "open that item"), "."),
    ],
  );
  return page("Search", `“${q}”`, undefined, columns(matches));
}
