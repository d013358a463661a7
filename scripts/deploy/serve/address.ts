import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { type AddressInfo, BlockList, createServer, isIPv6 } from "node:net";

export interface Address {
  /** An IP address, never a name. */
  host: string;
  port: number;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  return LOOPBACK.check(host, isIPv6(host) ? "ipv6" : "ipv4");
}

/** Finds out that an address cannot be used before any long work, and in plainer words than workerd's. */
export async function checkAddress({ host, port }: Address): Promise<Address> {
  const server = createServer();
  try {
    const { address } = await lookup(host === "localhost" ? "127.0.0.1" : host.replace(/^\[(.*)\]$/, "$1"));
    await once(server.listen(port, address), "listening");
    return { host: address, port: (server.address() as AddressInfo).port };
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === "EADDRINUSE") throw new Error(`Port ${port} is in use. Choose another with --port.`, { cause });
    if (code === "EACCES")
      throw new Error(`This user may not use port ${port}. Choose another with --port.`, { cause });
    throw new Error(`"${host}" is not an address of this machine. Try --host 127.0.0.1 or --host 0.0.0.0.`, { cause });
  } finally {
    await new Promise((resolve) => server.close(resolve));
  }
}
