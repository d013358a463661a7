// The Worker that `start` runs with no file: the whole API, with a shop of the generated books at /shop.
/// <reference path="../../../src/kernel-wasm.d.ts" />
/// <reference path="../../../src/widget/browser/css.d.ts" />
import { type Context, Hono } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import edgeAls, { type Bindings, recommender } from "../../../src/worker.ts";
import { BOOKS } from "../../data/demo/catalogue.ts";
import { cover } from "./cover.ts";
import { bookPage, cartPage, homePage, layout, SHELVES, type ShopPage, type Shopper, shelfPage } from "./pages.ts";
import style from "./shop.css";

export { EventStore } from "../../../src/worker.ts";

const BOOK_OF = new Map(BOOKS.map((book) => [book.id, book]));
const COOKIE = { path: "/shop", httpOnly: true, sameSite: "Lax" } as const;

function shopperOf(c: Context): Shopper {
  const { "demo-cart": cart = "", "demo-agrees": agrees } = getCookie(c);
  return { cart: cart.split(".").filter((id) => BOOK_OF.has(id)), agrees: agrees ? agrees === "true" : undefined };
}

function keepCart(c: Context, cart: string[]): void {
  setCookie(c, "demo-cart", [...new Set(cart)].join("."), COOKIE);
}

async function show(c: Context, page: (shopper: Shopper) => ShopPage): Promise<Response> {
  const [shopper, nonce] = [shopperOf(c), crypto.randomUUID()];
  const isForgotten = c.req.query("forgotten") !== undefined && !shopper.agrees;
  return c.html(layout(page(shopper), shopper, { path: c.req.path, nonce, isForgotten }), 200, {
    "Cache-Control": "no-store",
    "Content-Security-Policy": `default-src 'self'; script-src 'self' 'nonce-${nonce}'; require-trusted-types-for 'script'`,
  });
}

const shop = new Hono<{ Bindings: Bindings }>()
  .get("/", (c) => show(c, homePage))
  .get("/shelves/:name", (c) => {
    const name = c.req.param("name");
    return SHELVES.includes(name) ? show(c, (shopper) => shelfPage(name, shopper)) : c.notFound();
  })
  .get("/books/:id", async (c) => {
    if (!BOOK_OF.has(c.req.param("id"))) return c.notFound();
    const book = await (await recommender(c.env)).item(c.req.param("id"));
    return show(c, (shopper) => bookPage(book, shopper));
  })
  .get("/cart", async (c) => {
    const model = await recommender(c.env);
    const books = await Promise.all(shopperOf(c).cart.map((id) => model.item(id)));
    return show(c, (shopper) => cartPage(books, shopper));
  })
  .post("/cart", async (c) => {
    const { item, remove } = await c.req.parseBody();
    keepCart(
      c,
      [...shopperOf(c).cart, String(item)].filter((id) => BOOK_OF.has(id) && id !== remove),
    );
    return c.redirect("/shop/cart", 303);
  })
  .post("/order", (c) => {
    keepCart(c, []);
    return c.redirect("/shop/cart", 303);
  })
  .post("/consent", async (c) => {
    const { agrees, back, forgotten } = await c.req.parseBody();
    setCookie(c, "demo-agrees", String(agrees === "true"), COOKIE);
    const path = /^\/shop[\w/]*$/.exec(String(back))?.[0] ?? "/shop";
    return c.redirect(forgotten ? `${path}?forgotten` : path, 303);
  })
  .get("/covers/:file", async (c) => {
    const book = BOOK_OF.get(c.req.param("file").replace(/\.svg$/, ""));
    if (!book) return c.notFound();
    return c.body(String(await cover(book)), 200, { "Content-Type": "image/svg+xml", "Cache-Control": "max-age=3600" });
  })
  .get("/shop.css", (c) => c.body(style, 200, { "Content-Type": "text/css", "Cache-Control": "no-cache" }));

// Added to the API's own app, which so keeps its answers to unknown paths.
export default edgeAls.get("/shop/", (c) => c.redirect("/shop")).route("/shop", shop);
