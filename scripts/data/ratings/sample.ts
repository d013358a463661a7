import { hashText, scramble } from "../../shared/random.ts";
import { type IdList, plainNumber } from "../ids.ts";

export type PairTest = (user: number, item: number) => boolean;

/** Chooses pairs by their ids and the seed alone, so the file's order and format change nothing. */
export function pairSampler(users: IdList, items: IdList, share: number, seed: number): PairTest {
  const userHashes = Uint32Array.from(users.ids, (id) => hashText(plainNumber(id), 2 * seed + 1));
  const itemHashes = Uint32Array.from(items.ids, (id) => hashText(plainNumber(id), 2 * seed + 2));
  return (user, item) => scramble(userHashes[user] ^ itemHashes[item]) < share * 2 ** 32;
}
