// The one object that is in no jurisdiction, so that a Worker finds it whatever its variables say. It holds no events.
import { callObject } from "./calls.ts";
import type { StoreDatabase } from "./database.ts";
import { ANYWHERE, type StoreBindings } from "./location.ts";
import { type CallAnswer, type CallRequest, EVERY_SHARD } from "./protocol.ts";

export async function homeOf(
  database: StoreDatabase,
  env: StoreBindings,
  { jurisdiction, isWrite }: CallRequest<"home">,
): Promise<CallAnswer<"home">> {
  const noted = (): string | undefined => database.note<string>("jurisdiction");
  // Shards of schema 1 took events with no note here.
  const isInUse = noted() === undefined && jurisdiction !== ANYWHERE && (await hasEventsAnywhere(env));
  if (noted() === undefined && (isInUse || isWrite))
    database.setNote("jurisdiction", isInUse ? ANYWHERE : jurisdiction);
  return noted() ?? null;
}

async function hasEventsAnywhere(env: StoreBindings): Promise<boolean> {
  const logs = EVERY_SHARD.map((shard) => callObject(env, [ANYWHERE, shard], "log", { after: 0, limit: 1 }));
  return (await Promise.all(logs)).flat().length > 0;
}
