/** Where long work reports to. Results never pass through it. */
export interface Reporter {
  notice(message: string): void;
  warn(message: string): void;
  /** Starts a step of `total` units, or of unknown size. */
  task(label: string, total?: number): Task;
}

export interface Task {
  /** `done` counts from the start of the step. */
  update(done: number): void;
  finish(): void;
}

export const silent: Reporter = {
  notice() {},
  warn() {},
  task: () => ({ update() {}, finish() {} }),
};

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/** Shows control characters instead of sending them, so that a user's text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

interface Output {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

const CLEAR_LINE = "\r\x1b[2K";
const BAR_WIDTH = 20;

/** Redraws one line on a terminal, and writes a plain line every ten seconds anywhere else. */
export function consoleReporter(output: Output = process.stderr, now: () => number = Date.now): Reporter {
  const terminal = output.isTTY === true && process.env.TERM !== "dumb";
  const line = (text: string): unknown => output.write(`${terminal ? CLEAR_LINE : ""}${printable(text)}\n`);
  const redraw = (text: string): unknown => output.write(CLEAR_LINE + text.slice(0, (output.columns || 80) - 1));

  function task(label: string, total?: number): Task {
    const started = now();
    let shown = started;
    if (terminal) redraw(`${printable(label)}…`);
    return {
      update(done) {
        if (now() - shown < (terminal ? 100 : 10_000) || done <= 0) return;
        shown = now();
        const share = total ? Math.min(done / total, 1) : undefined;
        const text = `${label}: ${describeProgress(share, (shown - started) / 1000, terminal)}`;
        if (terminal) redraw(printable(text));
        else line(text);
      },
      finish: () => void line(`${label}: done in ${formatDuration((now() - started) / 1000)}`),
    };
  }

  return { notice: line, warn: (message) => line(`Warning: ${message}`), task };
}

function describeProgress(share: number | undefined, seconds: number, withBar: boolean): string {
  if (share === undefined) return `${formatDuration(seconds)} so far`;
  const bar = withBar ? `${"█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░")} ` : "";
  return `${bar}${Math.floor(share * 100)}%, ${formatDuration((seconds * (1 - share)) / share)} left`;
}
