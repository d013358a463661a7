// Once every row is read, decides which ids are placeholders, and which are spellings of one another.
import type { Reporter } from "../../shared/progress.ts";
import { isPlaceholder } from "../cells.ts";
import { mergeSpellings, plainNumber } from "../ids.ts";
import type { ReadOptions } from "../reading.ts";
import { counted, listed, quoted } from "../wording.ts";
import type { CellReaders } from "./cell-readers.ts";
import { DOUBTFUL, type Guest, NOBODY } from "./guests.ts";
import type { RowBlock } from "./row-log.ts";

export interface IdFacts extends Pick<CellReaders, "users" | "items" | "guests"> {
  name: string;
  /** The usual name of the column of users. */
  userName: string;
  hasOrders: boolean;
}

export interface SettledIds {
  guestIds: string[];
  /** Whether the ids of some rows were emptied, so that those rows are to be left out. */
  hasEmptied: boolean;
}

/** An id with this many times the rows of any other is not one person's. */
const OUTSIZED = 2;
/** Fewer rows than this prove nothing. */
const LEAST_ROWS = 20;

export function settleIds(facts: IdFacts, blocks: RowBlock[], options: ReadOptions, reporter: Reporter): SettledIds {
  const { name, users, items, guests } = facts;
  const ofGuests = new Set([...guests.byKey.values()].map(({ code }) => code));
  const suspects = [...users.ids.keys()].filter((code) => !ofGuests.has(code) && guests.isGuest(users.ids[code]));
  const doubted = [...guests.byKey.values()].filter(({ placeholder }) => placeholder !== undefined);
  const realIds = new Set<string>();
  let emptied: number[] = [];
  if (suspects.length > 0 || doubted.length > 0) {
    const rows = rowsByUser(blocks, users.ids.length);
    const isUser = (code: number): boolean => !ofGuests.has(code) && !suspects.includes(code);
    const most = rows.reduce((most, count, code) => (count > most && isUser(code) ? count : most), 0);
    const isOutsized = (codes: number[]): boolean => codes.reduce((sum, code) => sum + rows[code], 0) > OUTSIZED * most;
    const mayStartAtZero = users.ids.some((id, code) => isUser(code) && plainNumber(id) === "1");
    const isOfShop = /customer|buyer/i.test(facts.userName);
    const placeholders = new Set(doubted.map(({ placeholder }) => placeholder as string));
    for (const id of placeholders) {
      const theirs = doubted.filter(({ placeholder }) => placeholder === id);
      const isReal =
        id === "0" &&
        mayStartAtZero &&
        !isOfShop &&
        !hasManyEmails(theirs) &&
        !isOutsized(theirs.map(({ code }) => code));
      if (isReal) realIds.add(id);
      else reporter.notice(`Took the user ${id} for guests. --guest none keeps it as one user.`);
    }
    emptied = suspects.filter((code) => {
      const id = users.ids[code];
      if (id === options.guest || NOBODY.test(id) || id.startsWith("(")) return true;
      if (placeholders.has(plainNumber(id))) return !realIds.has(plainNumber(id));
      const isLikely = isPlaceholder(id) || (DOUBTFUL.test(id) && (isOfShop || !mayStartAtZero || id !== "0"));
      return most > 0 && isLikely && isOutsized([code]) && (isOfShop || rows[code] >= LEAST_ROWS);
    });
    const count = emptied.reduce((sum, code) => sum + rows[code], 0);
    if (count > 0) {
      reporter.warn(
        `Left out ${counted(count, "row")} of ${name} whose user is ${listed(emptied.map((code) => users.ids[code]))}, since no e-mail, ` +
          "anonymous id, session or order tells those guests apart. If that is one person, pass --guest none.",
      );
    }
  }
  for (const code of emptied) users.ids[code] = "";
  const guestIds = guests.settle(realIds);

  // WooCommerce gives a deleted product the id 0.
  const deleted = facts.hasOrders && !items.ids.includes("1") ? items.ids.indexOf("0") : -1;
  if (deleted >= 0) {
    items.ids[deleted] = "";
    reporter.notice(`Left out the rows of ${name} whose item is ${quoted("0")}, which stands for no product.`);
  }
  const respelled = mergeSpellings("users", users.ids) + mergeSpellings("items", items.ids);
  if (respelled > 0) {
    reporter.notice(
      `Merged ${counted(respelled, "id")} with another that differs only in the case of an e-mail address, or in how accents are encoded.`,
    );
  }
  return { guestIds, hasEmptied: emptied.length > 0 || deleted >= 0 };
}

function hasManyEmails(guests: Guest[]): boolean {
  return guests.filter(({ key }) => key === "email").length > 1;
}

function rowsByUser(blocks: RowBlock[], users: number): Uint32Array {
  const counts = new Uint32Array(users);
  for (const block of blocks) for (let row = 0; row < block.length; row++) counts[block.users[row]]++;
  return counts;
}
