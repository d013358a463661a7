// Random catalogues and random filters, each with a plain twin that shares no code with the product.
import { seededRandom } from "../../scripts/shared/random.ts";
import { CATEGORIES, generatedContents } from "./models.ts";

const BRANDS = ["Acme", "Levi's", 'The "Best" Co', "Müller & Söhne", "AND", "a\\b", "Acme, Inc.", "007"];
const TAGS = ["eco", "gift", "new in", "sale", "Vegan"];
const DAY_MS = 86_400_000;

const dayOf = (day: number) => new Date(Date.UTC(2026, 0, 1) + day * DAY_MS).toISOString().slice(0, 10);

export function drawing(seed: number) {
  const random = seededRandom(seed);
  const below = (most: number) => Math.floor(most * random());
  return { random, below, pick: <Value>(values: Value[]) => values[below(values.length)] };
}

type Draw = ReturnType<typeof drawing>;

/** How each attribute's values are drawn, and how a file and a filter write one. */
const COLUMNS = {
  price: {
    isOrdered: true,
    draw: ({ below }: Draw) => below(3) * 1000 + below(400) / 4,
    cell: (value: number, { pick }: Draw) =>
      pick([
        String(value),
        `£${value.toLocaleString("en-GB", { minimumFractionDigits: 2 })}`,
        `${value.toLocaleString("de-DE", { minimumFractionDigits: 2 })} €`,
      ]),
    literal: String,
  },
  change: { isOrdered: true, draw: ({ below }: Draw) => below(7) - 3, cell: String, literal: String },
  added: { isOrdered: true, draw: ({ below }: Draw) => dayOf(below(60)), cell: String, literal: String },
  in_stock: {
    draw: ({ random }: Draw) => random() < 0.7,
    cell: (value: boolean, { pick }: Draw) => pick(value ? ["TRUE", "yes", "1"] : ["false", "No", "0"]),
    literal: String,
  },
  "Brand name": { draw: ({ pick }: Draw) => pick(BRANDS), cell: String, literal: JSON.stringify },
  tags: {
    isList: true,
    draw: ({ pick }: Draw) => pick(TAGS),
    cell: (own: string[]) => own.join("|"),
    literal: JSON.stringify,
  },
  category: { isList: true, draw: ({ pick }: Draw) => pick(CATEGORIES), literal: JSON.stringify },
  id: { draw: ({ below }: Draw) => `i${below(100)}`, literal: String },
};

/** A generated model whose items have random attributes, a fifth of them missing. `offers` has their true values. */
export function contentsWithOffers({ seed = 1, ...shape } = {}) {
  const contents = generatedContents({ seed, ...shape });
  const draw = drawing(seed);
  const offers = new Map();
  for (const [id, item] of contents.catalogue) {
    const offer = { id };
    item.details = [];
    for (const [name, column] of Object.entries(COLUMNS)) {
      if (name === "id" || draw.random() < 0.2) continue;
      const some = () => [...new Set(Array.from({ length: 1 + draw.below(3) }, () => column.draw(draw)))];
      offer[name] = column.isList ? some() : column.draw(draw);
      if (column.cell) item.details.push([name, column.cell(offer[name], draw)]);
    }
    item.categories = offer.category ?? [];
    offers.set(id, offer);
  }
  // An item may have events and no row.
  contents.catalogue.delete("i7");
  offers.set("i7", { id: "i7" });
  return { contents, offers };
}

export interface TwinFilter {
  text: string;
  passes(offer: object): boolean;
  /** Whether OR joins it, so that it needs brackets beside AND. */
  isAny?: boolean;
}

const ORDERS = { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b };

function randomCondition(draw: Draw): TwinFilter {
  const [name, { isOrdered, draw: valueFor, literal }] = draw.pick(Object.entries(COLUMNS));
  const valuesOf = (offer: object) => [offer[name] ?? []].flat();
  const condition = (rest: string, test: (values: unknown[]) => boolean) => ({
    text: `${name.includes(" ") ? draw.pick([`"${name}"`, "brand_name"]) : name} ${rest}`,
    passes: (offer: object) => test(valuesOf(offer)),
  });
  const [a, b] = [valueFor(draw), valueFor(draw)];
  const many = Array.from({ length: draw.below(12) }, () => valueFor(draw));
  const list = `[${many.map((value) => literal(value)).join(", ")}]`;
  const isAmong = (own: unknown[]) => own.some((value) => many.includes(value));
  const ordered = [
    ...Object.entries(ORDERS).map(([mark, test]) =>
      condition(`${mark} ${a}`, (own) => own.some((value) => test(value, a))),
    ),
    condition(`${a} TO ${b}`, (own) => own.some((value) => value >= a && value <= b)),
  ];
  return draw.pick([
    condition(`= ${literal(a)}`, (own) => own.includes(a)),
    condition(`!= ${literal(a)}`, (own) => own.length > 0 && !own.includes(a)),
    condition(`IN ${list}`, isAmong),
    condition(`NOT IN ${list}`, (own) => own.length > 0 && !isAmong(own)),
    condition(draw.pick(["EXISTS", "IS NOT NULL"]), (own) => own.length > 0),
    condition(draw.pick(["NOT EXISTS", "IS EMPTY"]), (own) => own.length === 0),
    ...(isOrdered ? ordered : []),
  ]);
}

export function randomFilter(draw: Draw, depth = 3): TwinFilter {
  const kind = depth === 0 ? "leaf" : draw.pick(["leaf", "NOT", "AND", "OR"]);
  if (kind === "leaf") return randomCondition(draw);
  const [a, b] = [randomFilter(draw, depth - 1), randomFilter(draw, depth - 1)];
  if (kind === "NOT") return { text: `NOT (${a.text})`, passes: (offer) => !a.passes(offer) };
  if (kind === "OR")
    return { text: `${a.text} OR ${b.text}`, passes: (offer) => a.passes(offer) || b.passes(offer), isAny: true };
  const [left, right] = [a, b].map(({ text, isAny }) => (isAny ? `(${text})` : text));
  return {
    text: `${left} ${draw.pick(["AND", "and"])} ${right}`,
    passes: (offer) => a.passes(offer) && b.passes(offer),
  };
}

/** Every kind of list of items, for a model with all signals. */
export const ITEM_LISTS = {
  similar: (model, options) => model.similar("i3", options),
  "similar by rating": (model, options) => model.similar("i3", { ...options, by: "rating" }),
  "similar by content": (model, options) => model.similar("i3", { ...options, by: "content" }),
  together: (model, options) => model.together("i3", options),
  popular: (model, options) => model.popular(options),
  "best rated": (model, options) => model.popular({ ...options, sort: "mean" }),
  trending: (model, options) => model.trending(options),
  ...Object.fromEntries(
    ["blend", "taste", "rating", "content", "together", "next", "repeat"].map((by) => [
      `a user's by ${by}`,
      (model, options) => model.recommend("u3", { ...options, by }),
    ]),
  ),
  "a visitor's": (model, options) =>
    model.recommendFrom([{ item: "i1" }, { item: "i30" }], { ...options, includeSeen: true }),
  "a stranger's": (model, options) => model.recommend("nobody", options),
};

export { idsOf } from "./plain-lists.ts";

/** All the pages of a list. */
export async function wholeList(ask: (page: object) => Promise<{ results: object[] }>) {
  const results = [];
  for (let offset = 0; results.length === offset && offset <= 1000; offset += 100) {
    results.push(...(await ask({ limit: 100, offset })).results);
  }
  return results;
}
