// The demo shop's pages. Each uses <edge-als-list> just as a real shop's template would.
import { html, raw } from "hono/html";
import type { ItemDetails } from "../../../src/query/answers.ts";
import { BOOKS } from "../../data/demo/catalogue.ts";
import type { EscapedHtml } from "./cover.ts";

export const SHELVES: string[] = [...new Set(BOOKS.map(({ categories }) => categories[1]))];

/** What the shop's own cookies say. */
export interface Shopper {
  cart: string[];
  /** Missing until they have answered. */
  agrees?: boolean;
}

export interface ShopPage {
  title: string;
  content: EscapedHtml;
}

/** All that the shop runs itself. Views and clicks need no code. */
const SCRIPT = `
import { consent, forget, track } from "/edge-als.js";

addEventListener("submit", ({ target: form }) => {
  if (form.id === "withdraw") consent(false);
  for (const item of new FormData(form).getAll("item")) {
    if (form.dataset.track) track({ item, type: form.dataset.track });
  }
});

const [form, failure] = [document.querySelector("#forgetting"), document.querySelector("#failure")];
document.querySelector("#forget").addEventListener("click", async () => {
  failure.hidden = true;
  try {
    await forget();
    form.submit();
  } catch {
    // Consent has ended all the same, so the shop's own page and cookie must say so too.
    document.querySelector("[consent]").setAttribute("consent", "false");
    await fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual" }).catch(() => {});
    document.querySelector("#withdraw")?.remove();
    failure.hidden = false;
  }
});
`;

export function layout(
  { title, content }: ShopPage,
  { cart, agrees }: Shopper,
  { path, nonce, isForgotten }: { path: string; nonce: string; isForgotten: boolean },
): EscapedHtml {
  const back = html`<input type="hidden" name="back" value="${path}">`;
  const question = html`<form class="question" method="post" action="/shop/consent">
    <p><b>May we remember what you look at?</b> The rows then change with each book that you open.</p>
    ${back}
    <button class="primary" name="agrees" value="true">Yes, personalise</button>
    ${agrees === undefined && html`<button name="agrees" value="false">No</button>`}
  </form>`;
  const withdrawing = html`<form id="withdraw" method="post" action="/shop/consent">
    ${back}<button name="agrees" value="false">Stop personalising</button>
  </form>`;
  return html`<!doctype html>
<html lang="en-GB">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · The Generated Bookshop</title>
  <link rel="icon" href="/shop/covers/1.svg">
  <link rel="stylesheet" href="/shop/shop.css">
  <script type="module" src="/edge-als.js" blocking="render"></script>
  <script type="module" nonce="${nonce}">${raw(SCRIPT)}</script>
</head>
<body>
  <header>
    <a class="name" href="/shop">The Generated Bookshop</a>
    ${agrees && withdrawing}
    <form id="forgetting" method="post" action="/shop/consent">
      ${back}<input type="hidden" name="forgotten" value="true">
      <button id="forget" type="button">Forget me</button>
    </form>
    <a href="/shop/cart">Cart (${cart.length})</a>
    <nav aria-label="Shelves">${SHELVES.map((shelf) => html`<a href="/shop/shelves/${shelf}">${shelf}</a>`)}</nav>
    <p id="failure" class="notice" role="alert" hidden><b>We could not forget you.</b> Nothing new is being recorded, but
    we still hold what you looked at. Please press “Forget me” again in a moment.</p>
    ${isForgotten && html`<p class="notice" role="status"><b>You are forgotten.</b> What you looked at has been erased.</p>`}
    ${agrees === undefined && question}
  </header>
  <main>${content}</main>
  <footer>
    ${agrees === false && question}
    <p>The books, their covers and their readers are generated. Each row is one <code>&lt;edge-als-list&gt;</code> tag,
    and <a href="/">the explorer</a> shows why it holds what it does.</p>
  </footer>
</body>
</html>`;
}

export function homePage({ agrees = false }: Shopper): ShopPage {
  const content = html`<h1>Find your next book</h1>
    <edge-als-list kind="for-you" heading="${agrees ? "For you" : "Bestsellers"}" filter="in_stock = true" max-per="series:2" consent="${String(agrees)}"></edge-als-list>
    <edge-als-list kind="recently-viewed" heading="Recently viewed"></edge-als-list>
    <edge-als-list kind="trending" heading="Trending" max-per="series:1"></edge-als-list>
    <edge-als-list kind="buy-again" heading="Buy again, as a gift"></edge-als-list>`;
  return { title: "Home", content };
}

export function shelfPage(shelf: string, { agrees = false }: Shopper): ShopPage {
  const content = html`<h1>${shelf}</h1>
    <edge-als-list class="shelf" kind="for-you" by="trending" category="${shelf}" include-seen limit="20" consent="${String(agrees)}"></edge-als-list>`;
  return { title: shelf, content };
}

export function bookPage(book: ItemDetails, { agrees = false }: Shopper): ShopPage {
  const { id, title = id, categories = [], details, meanRating, ratingCount } = book;
  const buying = html`<form method="post" action="/shop/cart" data-track="cart">
    <input type="hidden" name="item" value="${id}"><button class="primary">Add to cart</button>
  </form>`;
  const content = html`<article>
      <img src="${details.image}" alt="" width="200" height="280">
      <div>
        <p>${categories.join(" · ")}</p>
        <h1>${title}</h1>
        <p>★ ${meanRating?.toFixed(1)} from ${ratingCount} readers</p>
        <p class="price">${details.price}</p>
        ${details.in_stock === "yes" ? buying : html`<p>Out of stock</p>`}
      </div>
    </article>
    <edge-als-list kind="together" item="${id}" heading="Often bought with it" filter="in_stock = true" consent="${String(agrees)}"></edge-als-list>
    <edge-als-list kind="similar" item="${id}" heading="More like this" max-per="series:2"></edge-als-list>
    <edge-als-list kind="recently-viewed" item="${id}" heading="Recently viewed"></edge-als-list>`;
  return { title, content };
}

export function cartPage(books: ItemDetails[], { cart, agrees = false }: Shopper): ShopPage {
  const lines = books.map(
    ({ id, title, details }) => html`<li>
      <img src="${details.image}" alt="" width="50" height="70">
      <a href="${details.link}">${title}</a>
      <span class="price">${details.price}</span>
      <input type="hidden" name="item" value="${id}">
      <button form="removing" name="remove" value="${id}" aria-label="Remove ${title}">Remove</button>
    </li>`,
  );
  const order = html`<form method="post" action="/shop/order" data-track="purchase">
      <ul>${lines}</ul>
      <button class="primary">Place a pretend order</button>
    </form>
    <form id="removing" method="post" action="/shop/cart"></form>`;
  const content = html`<h1>Your cart</h1>
    ${books.length > 0 ? order : html`<p>It is empty.</p>`}
    <edge-als-list kind="together" items="${cart.join(",")}" heading="Goes with your cart" filter="in_stock = true" consent="${String(agrees)}"></edge-als-list>
    <edge-als-list kind="buy-again" items="${cart.join(",")}" heading="Buy again, as a gift"></edge-als-list>
    <edge-als-list kind="recently-viewed" items="${cart.join(",")}" heading="Recently viewed"></edge-als-list>`;
  return { title: "Your cart", content };
}
