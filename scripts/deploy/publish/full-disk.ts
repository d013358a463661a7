// On a full disk, local R2 and KV answer a write with a bare 500, or never. Only workerd's log gives the cause.

/** In the words of POSIX, Windows and SQLite. A full disk is also why SQLite cannot grow its shared memory. */
const NO_SPACE = /no space left|quota exceeded|not enough space|SQLITE_FULL|SQLITE_IOERR_SHMSIZE/i;

export class DiskFull extends Error {
  override name = "DiskFull";
}

export interface DiskWatch {
  /** Aborts with `DiskFull`. */
  signal: AbortSignal;
  /** Takes a line of workerd's log. */
  hear(line: string): void;
}

export function watchDisk(folder: string): DiskWatch {
  const controller = new AbortController();
  return {
    signal: controller.signal,
    hear(line) {
      if (!NO_SPACE.test(line)) return;
      const remedy = "Free some space, and run the command again.";
      controller.abort(new DiskFull(`The disk that holds ${folder} is full, so no other model went live. ${remedy}`));
    },
  };
}
