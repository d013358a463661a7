// Reads the file that `pull` writes: one stored event on each line.
import { createReadStream } from "node:fs";
import type { StoredEvent } from "../../../src/events/store/protocol.ts";
import { fieldsOf } from "../../../src/model/json-fields.ts";

export const cursorPathOf = (path: string): string => `${path}.cursor`;

export async function* pulledEvents(path: string): AsyncGenerator<StoredEvent> {
  for await (const lines of linesOf(path)) for (const line of lines) yield eventOn(line, path);
}

/** Node's own reader would also break a line at U+2028, which an id may hold. */
export async function* linesOf(path: string): AsyncGenerator<string[]> {
  let rest = "";
  for await (const chunk of createReadStream(path, { encoding: "utf8", highWaterMark: 2 ** 20 })) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop() as string;
    yield lines;
  }
}

export function eventOn(line: string, path: string): StoredEvent {
  const event = fieldsOf<StoredEvent>(line);
  if ([event.user, event.item, event.time].every((field) => typeof field === "string")) return event as StoredEvent;
  throw new Error(`${path} has a line that is not an event. Move it away, to pull what the store still has.`);
}
