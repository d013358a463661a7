// From all that people did to what shows a liking. It needs whole products, and all of a person's events together.
import type { Feedback } from "../../../src/model/objective.ts";
import { type Events, selectEvents, typeAt } from "./events.ts";
import { findRejections } from "./rejections.ts";
import { type Returns, settleReturns } from "./returns.ts";
import { viewShares } from "./views.ts";

export interface Settlement extends Omit<Returns, "returned">, Pick<Events, "quantities" | "rejected" | "shares"> {
  isKept: Uint8Array;
}

/** Takes back returns, and finds the rejections and the views that add nothing. It leaves the events as they are. */
export function settlementOf(logged: Events, feedback: Feedback): Settlement {
  const events = { ...logged, quantities: logged.quantities?.slice() };
  const isKept = new Uint8Array(events.items.length).fill(1);
  const { returned, ...returns } = settleReturns(events, isKept);
  for (let row = 0; row < isKept.length; row++) if (typeAt(events, row).weight === 0) isKept[row] = 0;
  const rejected = findRejections(events, isKept, returned);
  const shares = viewShares(events, isKept, feedback);
  return { ...returns, isKept, shares, quantities: events.quantities, rejected };
}

/** It reuses the events' columns. */
export function settled(logged: Events, { isKept, quantities, rejected, shares }: Settlement): Events {
  return selectEvents({ ...logged, undone: undefined, quantities, rejected, shares }, isKept);
}
