// The person at the page. Without consent, there is no such person.
import type { HistoryEvent } from "../../query/answers.ts";
import { pageConsent } from "./consent.ts";
import { ANONYMOUS, nameOf, unstored } from "./memory.ts";
import { type Credentials, namedCustomer } from "./page.ts";

export interface Person {
  spell: number;
  /** Missing for the anonymous visitor. */
  customer?: Credentials;
  /** Of their entry in the browser's memory. */
  name: string;
  /** What they have done on this page since the store last said whether they were erased. */
  unchecked: HistoryEvent[];
  checking?: Promise<Checked>;
}

/** Missing if the store could not say. */
export type Checked = { isVisitorGone: boolean } | undefined;

let latest: Person | undefined;

/** It is the same object for as long as the consent and the customer are the same. */
export function currentPerson(): Person | undefined {
  const [spell, customer] = [pageConsent(), namedCustomer()];
  if (!spell) return;
  const name = customer ? nameOf(customer) : ANONYMOUS;
  if (spell !== latest?.spell) unstored.clear();
  if (spell !== latest?.spell || name !== latest.name || customer?.token !== latest.customer?.token) {
    latest = { spell, customer, name, unchecked: [] };
  }
  return latest;
}

/** To be asked after every wait, in which they may have withdrawn or signed out. */
export const isPresent = (person: Person): boolean => person === currentPerson();
