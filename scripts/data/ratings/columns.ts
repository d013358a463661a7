/** Where the parts of an event are, counted from 0. */
export interface RoleColumns {
  user: number;
  item: number;
  /** A rating, or a count such as a quantity. */
  rating?: number;
  time?: number;
  type?: number;
  order?: number;
  session?: number;
  /** With the session and the order, these two tell apart guests. */
  email?: number;
  anonymous?: number;
  /** Only where `rating` is another column, or none. */
  quantity?: number;
  /** How many of the quantity came back. */
  returned?: number;
  userAgent?: number;
}

/** A column that may say that a sale was cancelled, returned or refunded. */
export interface StatusColumn {
  column: number;
  /** Whether it holds yes and no, or a date, in place of words. */
  isFlag: boolean;
  /** Whether it speaks for every line of the order, as on the first row of each in Shopify's export. */
  isOfOrder: boolean;
  /** Whether its name says that the goods came back. */
  isOfReturns: boolean;
}

export interface Columns extends RoleColumns {
  /** What stands for the item, in this order, in a row that has no id for it. */
  otherItems: number[];
  statuses: StatusColumn[];
  /** Whether `rating` is a quantity. */
  isQuantity: boolean;
}

export const NO_EXTRAS: Omit<Columns, keyof RoleColumns> = { otherItems: [], statuses: [], isQuantity: false };

export interface ColumnChoice {
  columns: Columns;
  /** What was guessed, and which flag would settle it. */
  guesses: string[];
}

/** From the one that tells the most about who a guest is. */
export const GUEST_KEYS = ["email", "anonymous", "session", "order"] as const;

export const ROLES = [
  "user",
  "item",
  "rating",
  "quantity",
  "returned",
  "time",
  "type",
  "userAgent",
  ...GUEST_KEYS,
] as const;

export function usedColumns(columns: Columns): number[] {
  const statuses = columns.statuses.map(({ column }) => column);
  return [...new Set([...ROLES.flatMap((role) => columns[role] ?? []), ...columns.otherItems, ...statuses])];
}
