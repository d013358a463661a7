// The catalogue's columns as typed attributes: their names, and who may know of them.

export const ATTRIBUTE_TYPES = ["number", "date", "boolean", "text", "list"] as const;

export type AttributeType = (typeof ATTRIBUTE_TYPES)[number];

export interface Attribute {
  name: string;
  type: AttributeType;
}

/** The attributes that an item has apart from its details. */
export type BuiltInName = "id" | "title" | "category";

export interface StoredAttribute extends Attribute {
  /** The page of its codes. Its distinct values are on the next. */
  page: number;
  /** Set for a built-in attribute, under its own name or under that of the column that it came from. */
  builtIn?: BuiltInName;
  /** What divides the entries of a list's detail. */
  separator?: string;
}

/** What reading learned of a catalogue's columns, or was told. A model keeps it for `refresh`. */
export interface ColumnNotes {
  /** The details that only the owner may know of. */
  private?: string[];
  /** All the other details. Missing in a model that was made when any column was public unless it was named. */
  public?: string[];
  /** The columns that `--private-columns` and `--public-columns` named. */
  named?: Record<"private" | "public", string[]>;
  /** What the file calls the columns of the built-in attributes. */
  sources?: Partial<Record<BuiltInName, string>>;
  /** The details that were written as JSON lists. */
  lists?: string[];
  decimal?: "point" | "comma";
  dateOrder?: "dmy" | "mdy";
}

export interface AttributeLayout {
  stored: StoredAttribute[];
  notes: ColumnNotes;
}

/** Names match whatever their case, spaces and punctuation. */
export function attributeKey(name: string): string {
  return (
    name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, "") || name
  );
}

export function findAttribute<Found extends Attribute>(attributes: Found[], name: string): Found | undefined {
  const exact = attributes.find((attribute) => attribute.name === name);
  if (exact) return exact;
  const key = attributeKey(name);
  return attributes.find((attribute) => attributeKey(attribute.name) === key);
}

/** Stored models that do not list their public details show all but these, so a word must never be added or removed. */
const SECRET_NAME =
  /(^| )((unit|item|net)?costs?(price)?|cogs|margins?|mark ?up|profits?|wholesale|suppliers?|(purchase|purchasing|buy|buying|trade) price|commission|revenue|internal|private|secret|confidential|password|token|e ?mail|ek|einkaufspreis|marge|margen|lieferant|fournisseur|costo)( |$)/;

export function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name.replace(/(?<=\p{Ll})(?=\p{Lu})|[^\p{L}]+/gu, " ").toLowerCase());
}

/** Whether only the owner may know of a detail. A model of format 1 has no notes. */
export function isPrivate(name: string, notes: ColumnNotes = {}): boolean {
  return notes.public ? !notes.public.includes(name) : notes.private?.includes(name) || looksSecret(name);
}

export function publicAttributes({ stored, notes }: AttributeLayout): StoredAttribute[] {
  return stored.filter(({ name, builtIn }) => builtIn || !isPrivate(name, notes));
}

export function entriesOf(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((entry) => entry.trim())
    .filter((entry) => entry !== "");
}
