import { readFileSync } from "node:fs";
import { Kernel } from "../../src/kernel/kernel.ts";
import type { TrainingFunctions } from "../../src/kernel/training-functions.ts";
import { UsageError } from "./usage-error.ts";

/**
 * `kernel` is the Worker's build, and `kernel-threads` is the same code over a shared memory. `kernel-fused` is that
 * with relaxed SIMD's multiply-add.
 */
type Build = "kernel" | "kernel-threads" | "kernel-fused";

const compiled = new Map<Build, WebAssembly.Module>();
let fuses: boolean | undefined;

export function kernelModule(build: Build = "kernel"): WebAssembly.Module {
  const module = compiled.get(build) ?? new WebAssembly.Module(readBuild(build));
  compiled.set(build, module);
  return module;
}

/** The build that trains: the fused one where it works, unless `EDGE_ALS_KERNEL` is `plain`. */
export function threadedModule(): WebAssembly.Module {
  const asked = process.env.EDGE_ALS_KERNEL;
  if (asked && asked !== "plain") throw new UsageError(`EDGE_ALS_KERNEL must be plain or unset, not ${asked}.`);
  fuses ??= WebAssembly.validate(readBuild("kernel-fused")) && roundsOnce(kernelModule("kernel-fused"));
  return kernelModule(fuses && !asked ? "kernel-fused" : "kernel-threads");
}

/** An engine may round a relaxed multiply-add twice. (1 + 2⁻¹³)(1 − 2⁻¹³) − 1 then comes out as 0. */
function roundsOnce(module: WebAssembly.Module): boolean {
  const kernel = new Kernel(module, Kernel.sharedMemory());
  const [sum, factor] = [-1, 1 + 2 ** -13].map((value) => kernel.put(new Float32Array(4).fill(value)));
  kernel.functions<TrainingFunctions>().addScaled(sum, factor, 1 - 2 ** -13, 4);
  return kernel.floats(sum, 1)[0] === -(2 ** -26);
}

function readBuild(build: Build): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(readFileSync(new URL(`../../src/kernel/${build}.wasm`, import.meta.url)));
  } catch (cause) {
    throw new Error("The kernel is not built. Run `npm run build`.", { cause });
  }
}
