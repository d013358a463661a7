// What this page says of consent, by a call or on its lists. Until it says something, storage is not touched.
import { agree, BY_ATTRIBUTE, BY_CALL, consentSpell, withdraw } from "./answer.ts";
import { lists } from "./page.ts";

/** When the site wrote this page. One from the browser's cache may be of any age. */
function writtenAt(): number {
  const [loading] = performance.getEntriesByType("navigation") as (PerformanceNavigationTiming | undefined)[];
  // What a service worker answers has no size either.
  const isCached = loading?.type === "back_forward" || (loading?.transferSize === 0 && !loading.workerStart);
  return isCached ? 0 : OPENED_AT;
}

const OPENED_AT = Date.now() - performance.now();
let asOf = writtenAt();

/** What `consent` was last called with. It overrides the attribute. */
let called: boolean | undefined;
/** What the lists said when they last said anything. Between two views of a single-page app there may be none. */
let heard: boolean | undefined;

function listsSay(): boolean | undefined {
  const values = [...lists].flatMap((list) => list.getAttribute("consent") ?? []);
  return values.length > 0 ? values.includes("true") : undefined;
}

/** For what the page says now, as against what it came with. */
function report(agrees: boolean, way: number): void {
  if (agrees) agree(way, Infinity, navigator.userActivation?.isActive);
  else withdraw(way, Infinity);
}

export function consentCalled(agrees: boolean): void {
  called = agrees;
  report(agrees, BY_CALL);
}

/** For a list that is already on the page, where taking the attribute away is a no as well. */
export function consentChanged(agrees: boolean): void {
  if (called !== undefined || agrees !== Boolean(listsSay())) return;
  heard = agrees;
  report(agrees, BY_ATTRIBUTE);
}

/** Firefox may run the script before it knows the page's size, which it does by the time the page has loaded. */
export function hearAgainIfFresh(): void {
  if (asOf === writtenAt()) return;
  asOf = writtenAt();
  if (heard && called === undefined && !consentSpell()) heard = undefined;
}

/** The spell of consent, if both this page and the visitor's latest answer say yes. */
export function pageConsent(): number | undefined {
  const agrees = called ?? listsSay();
  if (called === undefined && agrees !== undefined && agrees !== heard) {
    (agrees ? agree : withdraw)(BY_ATTRIBUTE, heard === undefined ? asOf : Infinity);
    heard = agrees;
  }
  return agrees ? consentSpell() : undefined;
}
