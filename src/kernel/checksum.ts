import type { Kernel, Pointer } from "./kernel.ts";

interface ChecksumFunctions {
  checksum(data: Pointer, bytes: number): number;
}

/** XXH32 of a page, whose length is a multiple of 4. */
export function checksum(kernel: Kernel, page: Uint8Array): number {
  return kernel.scoped(() => {
    const data = kernel.allocate(page.length);
    kernel.bytes(data, page.length).set(page);
    return kernel.functions<ChecksumFunctions>().checksum(data, page.length) >>> 0;
  });
}
