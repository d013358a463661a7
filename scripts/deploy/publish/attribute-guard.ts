// Keeps a model from going live without what the site's rules count on, or with a column that the owner hid.
import { findAttribute, looksSecret, publicAttributes } from "../../../src/model/attributes.ts";
import { type Layout, MANIFEST_FILE, parseManifest } from "../../../src/model/manifest.ts";
import { objectKey } from "../../../src/model/pointer.ts";
import { faultOfDefaultFilter } from "../../../src/query/default-filter.ts";
import { keptColumns } from "../../data/attributes/column-notes.ts";
import { isSpelledIn } from "../../data/attributes/named-columns.ts";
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

/** The columns that `--private-columns` named for the live model, and that the next one shows. */
function exposedBy({ attributes }: Layout, live: Layout | undefined): string[] {
  const { named } = keptColumns(live?.attributes?.notes).notes;
  // Format 1 does not say which columns it has.
  if (!attributes) return named.private.filter((name) => !looksSecret(name));
  return named.private.filter((name) => findAttribute(publicAttributes(attributes), name));
}

const exposure = (version: string, names: string[]): string =>
  `Version ${version} would show everyone ${listed(names)}, which the live model keeps private, so nothing was changed.`;

/** A model that was trained in a new folder knows nothing of the flags that the live one had. */
export function checkPublishKeepsPrivate(version: string, next: Layout, live: Layout | undefined): void {
  const meant = next.attributes?.notes.named?.public ?? [];
  const exposed = exposedBy(next, live).filter((name) => !isSpelledIn(meant, name));
  if (exposed.length === 0) return;
  throw new Error(
    `${exposure(version, exposed)} Train or refresh it with --private-columns, or with --public-columns if that is meant.`,
  );
}

export function checkRollbackKeepsPrivate(version: string, next: Layout, live: Layout | undefined): void {
  const exposed = exposedBy(next, live);
  if (exposed.length > 0) throw new Error(`${exposure(version, exposed)} --force rolls back anyway.`);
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
  const withdrawn = wasPublic.filter(({ name }) => findAttribute(after, name) && !findAttribute(isPublic, name));
  const warn = (attributes: typeof before, text: (names: string) => string): void => {
    if (attributes.length > 0) reporter?.warn(`Version ${version} ${text(listed(attributes.map(({ name }) => name)))}`);
  };
  warn(lost, (names) => `lacks attributes that the live model has: ${names}. A request that names one will fail.`);
  warn(retyped, (names) => `gives other types than the live model to ${names}. A filter that names one may fail.`);
  warn(exposed, (names) => `shows everyone ${names}, which the live model keeps private.`);
  warn(
    withdrawn,
    (names) =>
      `keeps private ${names}, which the live model shows. A public request that names one will fail, unless you name it in --public-columns.`,
  );
}
