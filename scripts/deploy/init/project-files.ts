import { COMPATIBILITY_DATE } from "../publish/bundle.ts";

export const WORKER_SOURCE = `// The whole API. To mount it in a Hono app of your own: app.route("/recs", edgeAls)
import edgeAls from "edge-als/worker";

export default edgeAls;
`;

/** A model holds users' histories and a `.env` file may hold a token, so both stay out of version control. */
export const IGNORED: string[] = [
  "node_modules/",
  ".wrangler/",
  ".dev.vars",
  ".env",
  ".env.*",
  "!.env.example",
  "/model/",
  "/model-*/",
  "/tuning/",
];

export const SCRIPTS: Record<string, string> = { dev: "wrangler dev", deploy: "wrangler deploy" };

export interface StorageBindings {
  r2_buckets?: { binding: string; bucket_name: string }[];
  kv_namespaces?: { binding: string }[];
}

/** Cloudflare allows lower-case letters, digits and hyphens, and 63 of them in a bucket's name. */
export function cloudflareName(text: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["recommender"];
  return words.join("-").slice(0, 54).replace(/-$/, "");
}

export function bindingsFor(name: string): Required<StorageBindings> {
  return {
    r2_buckets: [{ binding: "MODELS", bucket_name: `${cloudflareName(name)}-models` }],
    kv_namespaces: [{ binding: "POINTER" }],
  };
}

export const tomlLines = (fields: object): string =>
  Object.entries(fields)
    .map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`)
    .join("");

/** Each object in a list becomes a table of that list, and any other that holds plain values a table of its own. */
export function bindingsToml(config: object, path = ""): string {
  const tables = Object.entries(config).map(([key, value]: [string, object]) => {
    if (Array.isArray(value)) return value.map((fields) => `\n[[${path}${key}]]\n${tomlLines(fields)}`).join("");
    const isPlain = Object.values(value).every((field) => typeof field === "string");
    return isPlain ? `\n[${path}${key}]\n${tomlLines(value)}` : bindingsToml(value, `${path}${key}.`);
  });
  return tables.join("");
}

export function wranglerToml(name: string, main: string, more: object = {}): string {
  return `name = "${name}"
main = "${main}"
compatibility_date = "${COMPATIBILITY_DATE}"
minify = true

# \`wrangler deploy\` creates the bucket and the namespace, so there are no ids to fill in.${bindingsToml({ ...bindingsFor(name), ...more })}
# Routes about users stay closed until \`wrangler secret put API_TOKEN\` has been run.
# For \`wrangler dev\`, put a line API_TOKEN=... into a file named .dev.vars.

# A filter that every list of items must pass:${"vars" in more ? "" : "\n# [vars]"}
# DEFAULT_FILTER = "in_stock = true"
`;
}
