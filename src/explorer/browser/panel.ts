// A card that shows one call to the API: its answer, its time, and the lines that repeat it.
import { amount } from "../wording.ts";
import { type ApiCall, ApiError, type ApiReply, ask, curlLine } from "./api.ts";
import { type Child, element } from "./dom.ts";
import { tagLines } from "./tag.ts";

const COPIED_MILLISECONDS = 1500;

export interface PanelHeading {
  title: string;
  note?: string;
  /** Picks the card's colour. */
  by?: string;
}

export function box({ title, note, by }: PanelHeading, ...content: Child[]): HTMLElement {
  const heading = element("header", {}, element("h2", {}, title), note && element("p", { class: "soft" }, note));
  return element("section", { class: "card panel", "data-by": by, "aria-label": title }, heading, content);
}

export function notice(...content: Child[]): HTMLElement {
  return element("p", { class: "notice" }, content);
}

export function isRefusal(error: unknown): error is ApiError {
  return error instanceof ApiError && (error.status === 401 || error.status === 403);
}

export function failure(error: unknown): HTMLElement {
  if (!(error instanceof ApiError)) throw error;
  return element("p", { class: "notice failure", role: "alert" }, error.message);
}

export async function panel<Body>(heading: PanelHeading, call: ApiCall, show: Show<Body>): Promise<HTMLElement> {
  return box(heading, await answer(call, show));
}

type Show<Body> = (body: Body) => Child;

/** A failure stays within its card, unless it is the token's, which concerns the whole view. */
async function answer<Body>(call: ApiCall, show: Show<Body>): Promise<Child> {
  try {
    const reply = await ask<Body>(call);
    return [show(reply.body), receipt(call, reply)];
  } catch (error) {
    if (call.private && isRefusal(error)) throw error;
    return failure(error);
  }
}

export function receipt(call: ApiCall, { milliseconds, reads }: ApiReply<unknown>): HTMLElement {
  const time = element("b", {}, `${Math.max(Math.round(milliseconds), 1)} ms`);
  const cost = element("span", {}, time, reads !== undefined && ` · ${amount(reads, "storage read")}`);
  const tag = tagLines(call);
  const use = tag?.includes(' consent="') ? "On your page; set consent once they agree" : "On your page";
  const forPage = tag && [element("span", {}, use), copyable("Copy tag", tag)];
  return element("footer", { class: "receipt" }, cost, copyable("Copy curl", curlLine(call)), forPage);
}

function copyable(label: string, text: string): Child {
  const line = element("code", {}, text);
  const button = element("button", { type: "button", "aria-live": "polite" }, label);
  button.addEventListener("click", async () => {
    button.textContent = (await copy(line)) ? "Copied" : "Selected";
    setTimeout(() => button.replaceChildren(label), COPIED_MILLISECONDS);
  });
  return [button, line];
}

/** A page that is served over plain HTTP has no clipboard, and selects the text instead. */
async function copy(node: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(node.textContent);
    return true;
  } catch {
    getSelection()?.selectAllChildren(node);
    return false;
  }
}
