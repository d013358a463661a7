// What a Worker project needs for the event store: a binding, a migration, and the class exported from its entry.
import { appendFileSync, existsSync, readFileSync } from "node:fs";

const CLASS = "EventStore";
const BINDING = "EVENTS";

export const EXPORT_LINE = `export { ${CLASS} } from "edge-als/worker";`;

/** The pulled events and those of `serve` name users. */
export const IGNORED_EVENTS: string[] = ["/events/", "/pulled-events.jsonl*"];

/** As much of wrangler's configuration as bears on it. */
export interface ObjectConfig {
  durable_objects?: { bindings?: { name: string; class_name: string; script_name?: string }[] };
  migrations?: { tag: string; new_sqlite_classes?: string[] }[];
  /** Newer wranglers take this in place of migrations, and refuse a mix of the two. */
  exports?: Record<string, { type: string; storage?: string }>;
  vars?: Record<string, unknown>;
}

/** Throws, before anything is written, if a name is taken. */
export function missingForEvents(config: ObjectConfig, entry: string | undefined): ObjectConfig {
  const { durable_objects: objects, migrations = [], exports = {}, vars = {}, ...others } = config;
  const bound = objects?.bindings?.find(({ name }) => name === BINDING);
  const isOfOtherKind =
    BINDING in vars || new RegExp(`"(binding|name)":"${BINDING}"`).test(JSON.stringify({ ...others, env: undefined }));
  if (isOfOtherKind || (bound && bound.class_name !== CLASS)) {
    throw new Error(
      `The project already uses the name ${BINDING}, which the event store needs. Rename that, and run this again.`,
    );
  }
  if (new RegExp(`\\bclass\\s+${CLASS}\\b`).test(sourceOf(entry))) {
    throw new Error(`${entry} has a class ${CLASS} of its own, and the event store needs that name.`);
  }
  const binding = !bound && { durable_objects: { bindings: [{ name: BINDING, class_name: CLASS }] } };
  if (CLASS in exports || migrations.some((step) => step.new_sqlite_classes?.includes(CLASS))) return { ...binding };
  if (Object.values(exports).some(({ type }) => type === "durable-object")) {
    return { ...binding, exports: { [CLASS]: { type: "durable-object", storage: "sqlite" } } };
  }
  return { ...binding, migrations: [{ tag: "edge-als-events", new_sqlite_classes: [CLASS] }] };
}

export interface StoreLocation {
  location?: string;
  jurisdiction?: string;
}

/** Throws if the project has chosen otherwise, since its store may have events already. */
export function missingVariables({ vars = {} }: ObjectConfig, { location, jurisdiction }: StoreLocation): ObjectConfig {
  const wanted = Object.entries({ EVENT_LOCATION: location, EVENT_JURISDICTION: jurisdiction });
  const missing = wanted.filter(([name, value]) => value !== undefined && vars[name] !== value);
  const [taken] = missing.find(([name]) => name in vars) ?? [];
  if (taken) {
    throw new Error(
      `The project has ${taken} = ${JSON.stringify(vars[taken])}, and a store that has events cannot move. If it has none, change that by hand.`,
    );
  }
  return missing.length > 0 ? { vars: Object.fromEntries(missing) } : {};
}

const sourceOf = (entry: string | undefined): string => (entry && existsSync(entry) ? readFileSync(entry, "utf8") : "");

export function exportsClass(entry: string | undefined): boolean {
  return new RegExp(`^export\\s*\\{[^}]*\\b${CLASS}\\b`, "m").test(sourceOf(entry));
}

export function addExport(entry: string): boolean {
  if (exportsClass(entry)) return false;
  appendFileSync(entry, `${sourceOf(entry).endsWith("\n") ? "" : "\n"}\n${EXPORT_LINE}\n`);
  return true;
}
