import { readFileSync } from "node:fs";

/** `kernel` is the Worker's build; `kernel-threads` is the same code over a shared memory. */
type Build = "kernel" | "kernel-threads";

const compiled = new Map<Build, WebAssembly.Module>();

export function kernelModule(build: Build = "kernel"): WebAssembly.Module {
  const module = compiled.get(build) ?? new WebAssembly.Module(readBuild(build));
  compiled.set(build, module);
  return module;
}

function readBuild(build: Build): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(readFileSync(new URL(`../../src/kernel/${build}.wasm`, import.meta.url)));
  } catch (cause) {
    throw new Error("The kernel is not built. Run `npm run build`.", { cause });
  }
}
