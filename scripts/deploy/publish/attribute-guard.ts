// Keeps a model from going live without what the site's rules count on.
import { findAttribute, publicAttributes } from "../../../src/model/attributes.ts";
import { type Layout, MANIFEST_FILE, parseManifest } from "../../../src/model/manifest.ts";
import { objectKey } from "../../../src/model/pointer.ts";
import { faultOfDefaultFilter } from "../../../src/query/default-filter.ts";
import { listed } from "../../data/wording.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { ModelStore } from "./store.ts";

export interface AttributeGuard {
  /** The project's `DEFAULT_FILTER`. */
  defaultFilter?: string;
  reporter?: Reporter;
}

/** Missing where the manifest is gone or damaged. Such a model must not stand in the way of its replacement. */
export async function storedLayout(store: ModelStore, version: string): Promise<Layout | undefined> {
  const text = await store.readText(objectKey(version, MANIFEST_FILE));
  const manifest = text === undefined ? undefined : await parseManifest(Buffer.from(text)).catch(() => undefined);
  return manifest?.layout;
}

export function checkDefaultFilter(version: string, layout: Layout, { defaultFilter }: AttributeGuard): void {
  const fault = faultOfDefaultFilter(layout, defaultFilter);
  if (fault === undefined) return;
  throw new Error(
    `The project's default filter does not fit version ${version}, which could then give no list, so nothing was changed. ` +
      `${fault} Give the model that attribute with \`edge-als refresh --items FILE\`, or change DEFAULT_FILTER and deploy.`,
  );
}

/** Pages and programs may filter by any attribute of the live model. */
export function warnOfAttributes(
  version: string,
  next: Layout,
  live: Layout | undefined,
  { reporter }: AttributeGuard,
): void {
  if (!live?.attributes) return;
  const [before, after] = [live.attributes.stored, next.attributes?.stored ?? []];
  const lost = before.filter(({ name }) => !findAttribute(after, name));
  const retyped = before.filter(({ name, type }) => (findAttribute(after, name)?.type ?? type) !== type);
  const [wasPublic, isPublic] = [live.attributes, next.attributes].map((layout) =>
    layout ? publicAttributes(layout) : [],
  );
  const exposed = before.filter(
    (attribute) => !wasPublic.includes(attribute) && findAttribute(isPublic, attribute.name),
  );
  const warn = (attributes: typeof before, text: (names: string) => string): void => {
    if (attributes.length > 0) reporter?.warn(`Version ${version} ${text(listed(attributes.map(({ name }) => name)))}`);
  };
  warn(lost, (names) => `lacks attributes that the live model has: ${names}. A request that names one will fail.`);
  warn(retyped, (names) => `gives other types than the live model to ${names}. A filter that names one may fail.`);
  warn(
    exposed,
    (names) => `shows everyone ${names}, which the live model keeps private. Train with --private-columns.`,
  );
}
