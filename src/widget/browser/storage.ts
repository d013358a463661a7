// The script's entries in `localStorage`, which a browser may block, or have filled.
import { url } from "./worker.ts";

/** Every key has the format's version, so no script reads or overwrites another version's. */
const PREFIX = `edge-als:1:${url}`;

/** It reads each time, since another tab may have written. */
export function load<Value>(name: string): Value | undefined {
  try {
    return JSON.parse(localStorage[PREFIX + name]);
  } catch {}
}

/** Says whether it could. With no value, it removes the entry. */
export function save(name: string, value?: unknown): boolean {
  try {
    if (value) localStorage.setItem(PREFIX + name, JSON.stringify(value));
    else localStorage.removeItem(PREFIX + name);
    return true;
  } catch {
    return false;
  }
}

export function namesFrom(start: string): string[] {
  try {
    return Object.keys(localStorage).flatMap((key) => (key.startsWith(PREFIX + start) ? key.slice(PREFIX.length) : []));
  } catch {
    return [];
  }
}
