// The one file that says where everything else is. Its version is a hash of all that follows the version.
import { type AttributeLayout, publicAttributes } from "./attributes.ts";
import type { FactorName, ModelCard } from "./card.ts";
import { damaged, QueryError } from "./errors.ts";
import { textPart } from "./parts.ts";

export const MANIFEST_FILE = "manifest.json";
/** The format that is written. Every earlier one is read too. */
export const FORMAT = 2;

const VERSION_DIGITS = 16;
const HEAD_BYTES = '{"version":"",'.length + VERSION_DIGITS;

/** Pages lie end to end in a pack file, and are numbered through all the files in order. */
export interface PackFile {
  name: string;
  sha256: string;
  lengths: number[];
  checksums: number[];
}

export interface PageRun {
  first: number;
  count: number;
}

/** A run of pages that records are spread over by the hash of their id. */
export type Buckets = PageRun;

export type Side = "items" | "users";
export type Metric = "dot" | "cosine";
/** A signal's name, and then the side that the rows are from. The bestsellers have a table for each order. */
export type TableName = `${string}-${Side}` | "popular-count" | "popular-mean";

/** The rows that a segment has in one page, with bounds that may spare reading it. */
export interface Span {
  page: number;
  start: number;
  end: number;
  minCount: number;
  maxCount: number;
  maxNorm: number;
  maxBias: number;
}

/** How many pages of a clustered segment a query reads, and how much a cell's spread counts in choosing them. */
export interface ProbePlan {
  width: number;
  spread: number;
}

/** A segment's groups in its table's locator, and the position that all its items are below. */
export interface Located {
  firstGroup: number;
  lastGroup: number;
  end: number;
}

/** A second index of a segment, for searches by cosine where its rows do not cluster. */
export interface PlaneIndex extends PageRun {
  /** How many of its spans a query reads. */
  width: number;
  /** It serves lists whose `minRatings` is no higher. */
  minCount: number;
}

/** Vectors laid out for searching. */
export interface VectorTable {
  encoding: "f32" | "int8" | "sparse";
  rank: number;
  /** No product with a unit query is out by more than this share of the row's length. */
  error: number;
  maxNorm: number;
  /** Between them they hold every row once. A large table keeps its thinly rated rows apart. */
  segments: {
    /** The most ratings that one of its rows has. */
    maxCount: number;
    /** The page of its index; or its spans, if it has no cells. */
    index: number | Span[];
    located?: Located;
    planes?: PlaneIndex;
  }[];
  /** A segment for each category. */
  categories?: Buckets;
  /** The page that says where each item's row is, in a table of items that a search does not scan whole. */
  locator?: number;
  plans: Record<Metric, ProbePlan>;
}

export interface Factors {
  /** Present where the vectors have biases. */
  mean?: number;
  /** For implicit objectives: the page of YᵀY, and how many items were trained. */
  gram?: { page: number; rows: number };
  /** For `rating` with a prior from `taste`: the page of the factors' scales and of the regression's coefficients. */
  prior?: { page: number; logCounts: { mean: number; deviation: number } };
}

/** How the signals' votes become one score. */
export interface Blend {
  /** Whether it goes by the order of a history. */
  ordered: boolean;
  /** Whether it knows when people come back to an item. If not, an item that was seen is scored like any other. */
  repeats: boolean;
  /** Laid out as in `assembly/blend.ts`. */
  weights: number[];
  /** Present where it pays to list items with no events: what multiplies their chances, and how many there were. */
  newItems?: { lift: number; count: number };
}

/** What the counted signals and the blend need, beside the neighbours in each item's record. */
export interface SignalLayout {
  /** The first page of the items' columns, and the most ratings that an item of each page has. */
  columns: { first: number; maxCounts: number[] };
  /** The first page of the items' categories, which are cut into pages as the columns are. */
  categories?: number;
  /** The weight of each type of event, by its key and by its kind. */
  types: [key: string, weight: number][];
  /** Whether an event's `order` is a session, whose events follow each other, and not a basket. */
  hasSessions: boolean;
  blend: Blend;
  /** How many rows the table `new-items` has, where there is one. */
  newItems?: number;
  /** What lets live events add to the trends. Missing where the events had no times. */
  trends?: TrendScale;
}

export interface TrendClock {
  now: number;
  /** The slow one, then the fast. */
  halfLives: [number, number];
}

export interface TrendScale {
  /** How many people the slow and the fast trends of all items add up to. */
  totals: [number, number];
  /** In seconds, where the times were dates. */
  clock?: TrendClock;
}

/** What a model has of the event store. */
export interface Retrained {
  /** How far it has read each shard. */
  places: number[];
  /** The time of its latest event, in seconds. */
  latest: number;
  /** Whether it has a file's events too, and whether their order was all that the file said of time. */
  file?: { ordered: boolean };
}

/** Where a model's parts are, by page number. */
export interface Layout {
  items: Buckets;
  users: Buckets;
  /** Each user's items, and each item's users. */
  histories?: Buckets;
  raters?: Buckets;
  /** For each side whose ids have other spellings or aliases. A side that is missing matches ids exactly. */
  aliases?: Partial<Record<Side, Buckets>>;
  /** The page that lists the pages of title words. */
  titles?: number;
  featureNames?: number;
  tables: Partial<Record<TableName, VectorTable>>;
  factors: Partial<Record<FactorName, Factors>>;
  /** What `rating` vectors with no biases predict for an unknown user or item. */
  fallback?: number;
  /** The rating that means dislike, where the scale has one. */
  dislike?: number;
  /** Missing in format 1, with `--method`, and for an import with no ratings. */
  signals?: SignalLayout;
  /** How many of the first files only training can change, and how many follow from the catalogue too. Not in format 1. */
  sections?: { training: number; catalogue: number };
  /** These pages and the next are in the other files. Not in format 1. */
  attributes?: AttributeLayout;
  /** The pages of the details that have changed since the items' records were written. */
  detailChanges?: Buckets;
  /** Pages that a Worker reads in one go when it needs any of them. Not in format 1. */
  runs?: PageRun[];
  /** A copy of the items' records with like items side by side: its first page, and the page of its directory. */
  shelf?: { first: number; directory: number };
  retrained?: Retrained;
  /** In a model that began with a catalogue alone: the settings that were given. The others are chosen anew as it grows. */
  growing?: Record<string, string | number | boolean>;
}

export interface Manifest {
  card: ModelCard;
  layout: Layout;
  files: PackFile[];
  /** Files of the folder that are never published. */
  localFiles: string[];
}

export type ManifestContents = Omit<Manifest, "card"> & { card: Omit<ModelCard, "version" | "format"> };

export async function sha256(bytes: Uint8Array): Promise<string> {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function versionOf(body: Uint8Array): Promise<string> {
  return (await sha256(body)).slice(0, VERSION_DIGITS);
}

export async function encodeManifest(manifest: ManifestContents): Promise<Uint8Array> {
  const body = JSON.stringify({ format: FORMAT, ...manifest }).slice(1);
  return textPart(`{"version":"${await versionOf(textPart(body))}",${body}`);
}

export async function parseManifest(bytes: Uint8Array): Promise<Manifest> {
  const { version, format, ...manifest } = parseJson(bytes);
  if (typeof format === "number" && !(Number.isInteger(format) && format >= 1 && format <= FORMAT)) {
    const remedy = "Update edge-als, or train the model again.";
    throw new QueryError(
      "damaged",
      `The model has format ${format}, and this edge-als reads formats 1 to ${FORMAT}. ${remedy}`,
    );
  }
  if (version !== (await versionOf(bytes.subarray(HEAD_BYTES)))) throw damaged(`${MANIFEST_FILE} has been altered`);
  withdrawSecrets(manifest);
  return { ...manifest, card: { version, format, ...manifest.card } };
}

/** A model that does not list its public details may have stored a private one as public. */
function withdrawSecrets({ card, layout: { attributes } }: ManifestContents): void {
  if (!attributes || attributes.notes.public) return;
  const shown = publicAttributes(attributes);
  const hidden = attributes.stored.filter((attribute) => !shown.includes(attribute)).map(({ name }) => name);
  if (hidden.length === 0) return;
  attributes.notes.private = [...new Set([...(attributes.notes.private ?? []), ...hidden])];
  card.attributes = card.attributes?.filter(({ name }) => !hidden.includes(name));
}

function parseJson(bytes: Uint8Array): ManifestContents & Pick<ModelCard, "version" | "format"> {
  try {
    return { ...JSON.parse(new TextDecoder().decode(bytes)) };
  } catch {
    throw damaged(`${MANIFEST_FILE} is not JSON`);
  }
}
