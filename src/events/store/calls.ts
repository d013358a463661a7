// Calls one of the store's objects, and waits no longer than it is told to.
import { QueryError } from "../../model/errors.ts";
import { ANYWHERE, type EventNamespace, locationOf, misplaced, type StoreBindings, stubOf } from "./location.ts";
import type { CallAnswer, CallRequest, StoreCalls } from "./protocol.ts";

/** A shard, the object that merges their trends, or the one that knows which jurisdiction they are in. */
export type ObjectName = number | "trends" | "home";

/** A list does not wait long, since the model alone can answer it. */
export const WAIT_MS = { list: 1000, other: 10_000 } as const;

/** The status with which an object says that it cannot read its own data. */
export const UNREADABLE = 409;

const WRITES: (keyof StoreCalls)[] = ["add", "erase", "handOver", "claim"];

/** The jurisdiction that each store is known to be in, which never changes. */
const homes = new WeakMap<EventNamespace, string>();

/** Rejects with a `QueryError`. A call that timed out may still take effect. */
export async function callStore<Name extends keyof StoreCalls>(
  env: StoreBindings,
  object: ObjectName,
  name: Name,
  request: CallRequest<Name>,
  wait: number = WAIT_MS.other,
): Promise<CallAnswer<Name>> {
  const { jurisdiction } = locationOf(env);
  const isWrite = WRITES.includes(name);
  async function checkHome(): Promise<void> {
    const home =
      homes.get(env.EVENTS) ?? (await callObject(env, [ANYWHERE, "home"], "home", { jurisdiction, isWrite }, wait));
    if (home === null) return;
    homes.set(env.EVENTS, home);
    if (home !== jurisdiction) throw misplaced(home, jurisdiction);
  }
  const checking = checkHome();
  if (isWrite) await checking;
  return (await Promise.all([checking, callObject(env, [jurisdiction, object], name, request, wait)]))[1];
}

/**
 * Each call gets a new stub, since an error can break one, and has a string for its body, which lets the runtime retry
 * a call that did not arrive.
 */
export async function callObject<Name extends keyof StoreCalls>(
  env: StoreBindings,
  [jurisdiction, object]: [string, ObjectName],
  name: Name,
  request: CallRequest<Name>,
  wait: number = WAIT_MS.other,
): Promise<CallAnswer<Name>> {
  async function call(): Promise<CallAnswer<Name>> {
    const stub = stubOf(env, jurisdiction, String(object));
    const init = { method: "POST", body: JSON.stringify(request) };
    const response = await stub.fetch(`https://events.invalid/${object}/${name}`, init);
    const text = await response.text();
    if (response.status === 200) return JSON.parse(text);
    throw response.status === UNREADABLE ? new QueryError("damaged", text) : new Error(text);
  }
  try {
    const answer = await within(wait, call());
    if (answer === undefined) throw new Error(`Object ${object} of the event store took over ${wait} ms for ${name}.`);
    return answer;
  } catch (cause) {
    if (cause instanceof QueryError) throw cause;
    throw new QueryError("unavailable", "The event store did not answer. Try again.", { cause });
  }
}

/** Gives `undefined` if the work takes longer. */
export async function within<Result>(milliseconds: number, work: Promise<Result>): Promise<Result | undefined> {
  let cancel = (): void => {};
  const late = new Promise<undefined>((resolve) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds);
    cancel = () => clearTimeout(timer);
  });
  return Promise.race([work, late]).finally(cancel);
}
