// Every contender runs in a process of its own.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export type Peer = "implicit" | "irspack" | "rectools" | "pyspark" | "cmfrec" | "scikit-surprise" | "faiss-cpu";

export interface Bench {
  /** The peers' Python environment. */
  env: string;
  scratch: string;
  threads: number;
  rounds: number;
}

/** Spark borrows the native BLAS in faiss's wheel. RecTools' transformers are an optional part of it. */
const ALSO_NEEDED: Partial<Record<Peer, string[]>> = {
  implicit: ["pandas"],
  pyspark: ["faiss-cpu"],
  rectools: ["rectools[torch]"],
};

const execute = promisify(execFile);
const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** Installs a peer unless the environment has it, and returns its version. */
export async function install(peer: Peer, env: string): Promise<string> {
  const python = join(env, "bin", "python");
  if (!existsSync(python)) await execute("python3", ["-m", "venv", env]);
  const show = "import sys, importlib.metadata as m; print(*(m.version(name.split('[')[0]) for name in sys.argv[1:]))";
  const packages = [peer, "numpy", "scipy", "threadpoolctl", ...(ALSO_NEEDED[peer] ?? [])];
  const version = async (): Promise<string> => (await execute(python, ["-c", show, ...packages])).stdout.split(" ")[0];
  return version().catch(async () => {
    console.error(`Installing ${peer}`);
    await execute(python, ["-m", "pip", "install", "--quiet", ...packages], { maxBuffer: 2 ** 28 });
    return version();
  });
}

async function lastLine<Result>(file: string, args: string[], env: NodeJS.ProcessEnv): Promise<Result> {
  const { stdout } = await execute(file, args, { env, maxBuffer: 2 ** 28 });
  return JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
}

/** Calls a function of one of the Python files here, with one BLAS thread and the BLAS kernel that fits the processor. */
export function python<Result>(bench: Bench, task: `${string}.${string}`, args: object): Promise<Result> {
  const bin = resolve(bench.env, "bin");
  const env = {
    ...process.env,
    PATH: `${bin}${delimiter}${process.env.PATH}`,
    PYTHONPATH: beside("."),
    PYTHONDONTWRITEBYTECODE: "1",
    OPENBLAS_NUM_THREADS: task.startsWith("judge.") ? undefined : "1",
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    SPARK_HOME: undefined,
    SPARK_LOCAL_IP: "127.0.0.1",
  };
  const [module, name] = task.split(".");
  const call = `import json, sys, ${module}; print(json.dumps(${module}.${name}(**json.loads(sys.argv[1]))))`;
  return lastLine(join(bin, "python"), ["-c", call, JSON.stringify(args)], env);
}

/**
 * Runs one of the TypeScript files here, which prints JSON. It runs compiled, as the package does: from the source,
 * each thread would also hold Node's type stripper.
 */
export function node<Result>(name: string, args: object): Promise<Result> {
  return lastLine(process.execPath, [beside(`../../dist/bench/peers/${name}.js`), JSON.stringify(args)], process.env);
}
