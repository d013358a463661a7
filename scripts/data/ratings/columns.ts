/** Where the user, item, rating and time are, counted from 0. */
export interface Columns {
  user: number;
  item: number;
  rating?: number;
  time?: number;
}

export interface ColumnChoice {
  columns: Columns;
  /** What was guessed, and which flag would settle it. */
  guesses: string[];
}
