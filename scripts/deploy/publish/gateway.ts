// A Worker that offers a local bucket and namespace in the shape of Cloudflare's API, so that one client serves both.
// Miniflare's own proxies would pass each pack through JSON.
import type { KVNamespace, R2Bucket } from "@cloudflare/workers-types/index.ts";

interface GatewayBindings {
  MODELS: R2Bucket;
  POINTER: KVNamespace;
  /** Any local process can reach the port, and the bucket holds users' histories. */
  TOKEN: string;
}

async function list(bucket: R2Bucket, query: URLSearchParams): Promise<Response> {
  const page = await bucket.list({ prefix: query.get("prefix") ?? "", cursor: query.get("cursor") ?? undefined });
  return Response.json({
    success: true,
    result: page.objects.map(({ key, size, etag, uploaded }) => ({ key, size, etag, last_modified: uploaded })),
    result_info: { cursor: page.truncated ? page.cursor : undefined },
  });
}

export default {
  async fetch(request: Request, env: GatewayBindings): Promise<Response> {
    if (request.headers.get("Authorization") !== `Bearer ${env.TOKEN}`) return new Response(null, { status: 403 });
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/objects") return list(env.MODELS, searchParams);
    const [, kind, ...path] = pathname.split("/");
    const key = decodeURIComponent(path.join("/"));
    if (request.method === "GET") {
      const body = kind === "values" ? await env.POINTER.get(key) : (await env.MODELS.get(key))?.body;
      return new Response(body as BodyInit, { status: body === null || body === undefined ? 404 : 200 });
    }
    if (request.method === "DELETE") await env.MODELS.delete(key);
    else if (kind === "values") await env.POINTER.put(key, await request.text());
    else await env.MODELS.put(key, request.body as Parameters<R2Bucket["put"]>[1]);
    return Response.json({ success: true });
  },
};
