// Loaded into wrangler's process by login.ts. Prints its first request to KV, and ends it before that is sent.
import { subscribe } from "node:diagnostics_channel";
import { writeSync } from "node:fs";
import type { DiagnosticsChannel } from "undici";
import type { Login } from "./login.ts";

/** What `fetch` or a proxy's client adds, as opposed to what signs the request. */
const TRANSPORT_HEADER = /^(accept|accept-.*|connection|host|proxy-.*|sec-.*|user-agent)$/i;

subscribe("undici:request:create", (message) => {
  const { request } = message as DiagnosticsChannel.RequestCreateMessage;
  // A request to a proxy has the whole URL for its path.
  const url = new URL(request.path, request.origin).href;
  const [, base, account] = /^(.*)\/accounts\/([^/]+)\/storage\/kv\//.exec(url) ?? [];
  if (!account) return;
  const fields = request.headers as string[];
  const headers = fields.flatMap((name, index) => (index % 2 === 0 ? [[name, fields[index + 1]]] : []));
  const login: Login = {
    base,
    account,
    headers: Object.fromEntries(headers.filter(([name]) => !TRANSPORT_HEADER.test(name))),
  };
  writeSync(process.stdout.fd, `\n${JSON.stringify(login)}\n`);
  process.exit(0);
});
