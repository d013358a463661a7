import { scramble } from "../../shared/random.ts";
import { type IdList, plainNumber } from "../ids.ts";

export type PairTest = (user: number, item: number) => boolean;

/** Chooses pairs by their ids and the seed alone, so the file's order and format change nothing. */
export function pairSampler(users: IdList, items: IdList, share: number, seed: number): PairTest {
  const userHashes = Uint32Array.from(users.ids, (id) => hashOf(id, 2 * seed + 1));
  const itemHashes = Uint32Array.from(items.ids, (id) => hashOf(id, 2 * seed + 2));
  return (user, item) => scramble(userHashes[user] ^ itemHashes[item]) < share * 2 ** 32;
}

function hashOf(id: string, seed: number): number {
  const text = plainNumber(id);
  let hash = scramble(seed);
  for (let index = 0; index < text.length; index++) hash = scramble(hash + text.charCodeAt(index));
  return hash;
}
