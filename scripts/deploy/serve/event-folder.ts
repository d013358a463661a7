// Where a local Worker's event store keeps its data. Only one workerd at a time may have it.
import { once } from "node:events";
import { statSync, symlinkSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join, resolve } from "node:path";
import { tryLock } from "../../shared/file-lock.ts";
import { createScratch } from "../../shared/scratch.ts";

/** The lock is the server's, and workerd might outlive that. This has workerd's port, which closes only when it ends. */
const PORT_FILE = "workerd.port";

export interface EventState {
  /** Miniflare keeps all its state in one folder. This is a scratch one, in which only the Durable Objects lead on. */
  path: string;
  /** Records the address of the workerd that has the folder. */
  heldBy(url: URL): Promise<void>;
  /** For when that workerd has ended. */
  release(): Promise<void>;
}

export async function stateWithEventsIn(folder: string): Promise<EventState> {
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new Error(`${folder} is a file. Give --events a folder.`);
  const lock = tryLock(join(folder, "events"));
  if (lock.heldBy) throw new Error(`Another server is using ${folder}. If there is none, delete ${lock.heldBy}.`);
  const portFile = join(folder, PORT_FILE);
  const port = Number(await readFile(portFile, "utf8").catch(() => ""));
  if (port > 0 && (await isListening(port))) {
    lock.release();
    throw new Error(
      `An earlier server's workerd is still using ${folder}, on port ${port}. End it. If there is none, delete ${portFile}.`,
    );
  }
  const scratch = createScratch();
  symlinkSync(resolve(folder), join(scratch.path, "do"), "junction");
  return {
    path: scratch.path,
    heldBy: (url) => writeFile(portFile, url.port),
    async release() {
      scratch.remove();
      await rm(portFile, { force: true }).finally(lock.release);
    },
  };
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  try {
    await once(socket, "connect");
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
