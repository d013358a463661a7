// One run of job/main.py, which keeps the ratings on the cluster between requests.
// They talk over a socket in a private folder, since spark-submit gives the job no standard input.
import { mkdtemp, rm } from "node:fs/promises";
import { createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Reporter } from "../../shared/progress.ts";
import { createScratch } from "../../shared/scratch.ts";
import { type SparkOptions, type Submitted, submitJob } from "./submit.ts";

type Message = { step: string } | { result: unknown } | { error: string };

const SECONDS_TO_STOP = 20;

const REMEDIES: [symptom: RegExp, remedy: string][] = [
  [/OutOfMemory/, "Give it more memory: --spark-arg=--driver-memory=8g, or --spark-arg=--executor-memory=8g."],
  [/No module named '?numpy/, "Run `pip install numpy` for the Python that Spark uses, on every machine."],
  [/UnsupportedClassVersion|Java Runtime/, "Install Java 17 or later, and set JAVA_HOME to it."],
  [/SingularMatrix/, "Raise --lambda."],
];

function failure(cause: string): Error {
  const remedy = REMEDIES.find(([symptom]) => symptom.test(cause))?.[1] ?? "EDGE_ALS_DEBUG=1 shows Spark's whole log.";
  return new Error(`Spark failed: ${cause}\n${remedy}`);
}

export class Session {
  readonly scratch = createScratch();
  readonly #reporter: Reporter;
  readonly #server: Server = createServer();
  #job?: Submitted;
  #socket?: Socket;
  #lines?: AsyncIterator<string>;

  constructor(reporter: Reporter) {
    this.#reporter = reporter;
  }

  async start(options: SparkOptions): Promise<void> {
    const path = join(this.scratch.path, "job");
    await new Promise<void>((resolve, reject) => this.#server.once("error", reject).listen(path, resolve));
    this.#job = submitJob(path, options, this.#reporter);
    const connected = new Promise<Socket>((resolve) => this.#server.once("connection", resolve));
    const socket = await Promise.race([connected, this.#job.ended]);
    if (typeof socket === "string") throw failure(socket);
    this.#socket = socket;
    this.#lines = createInterface({ input: socket })[Symbol.asyncIterator]();
    const request = { scratch: this.scratch.path, folder: options.sparkFolder };
    this.#reporter.notice(`Running ${await this.ask<string>("start", request)}.`);
  }

  /** Calls a method of the job. One request may be under way at a time. */
  async ask<Result>(method: string, args: object, label?: string): Promise<Result> {
    let task = label === undefined ? undefined : this.#reporter.task(label);
    const ticker = setInterval(() => task?.update(1), 1000);
    try {
      // A write that fails means that the job has ended, which the next read tells.
      this.#socket?.write(`${JSON.stringify({ do: method, ...args })}\n`, () => {});
      for (;;) {
        const message = await this.#receive();
        if ("error" in message) throw failure(message.error);
        task?.finish();
        if ("result" in message) return message.result as Result;
        task = this.#reporter.task(message.step);
      }
    } finally {
      clearInterval(ticker);
    }
  }

  /** Lends `use` an empty folder, for the files of a request and of its answer. */
  async withFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
    const folder = await mkdtemp(join(this.scratch.path, "request-"));
    try {
      return await use(folder);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  async #receive(): Promise<Message> {
    const line = await this.#lines?.next().catch(() => undefined);
    if (line?.done === false) return JSON.parse(line.value);
    throw failure((await this.#job?.ended) ?? "the job has not started.");
  }

  /** Hanging up makes the job remove its files from the cluster and end. */
  async close(): Promise<void> {
    this.#server.close();
    this.#socket?.end();
    const timer = setTimeout(() => this.#job?.child.kill("SIGKILL"), SECONDS_TO_STOP * 1000);
    await this.#job?.ended;
    clearTimeout(timer);
    this.#socket?.destroy();
    this.scratch.remove();
  }
}
