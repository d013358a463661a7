// Tables that keep one of their columns outside their rows.
import { columnsByName } from "../column-names.ts";
import type { Row, Table } from "./table.ts";

/** How the Netflix Prize files head the ratings of each film. */
export const ITEM_LINE = /^(\d+):$/;

/** A table whose rows of user, rating and date stand below a line that gives their item. */
export function withItemLines(table: Table, firstItem: string): Table {
  if (table.names.length !== 3 || table.dialect.header) {
    throw new Error(`${table.file.name} gives each item on a line of its own, above its rows. Put it in every row.`);
  }
  return reshaped(table, ["user", "rating", "date", "item"], () => {
    let item = firstItem;
    return (cells) => {
      if (cells[1] || !ITEM_LINE.test(cells[0])) return [cells[0], cells[1] ?? "", cells[2] ?? "", item];
      item = cells[0].slice(0, -1);
      return undefined;
    };
  });
}

/** Spark and pandas leave the column that they partition by out of the files, and name folders such as `rating=5`. */
export function withPartition(table: Table): Table {
  const { names, file } = table;
  const partition = file.partition ?? [];
  if (partition.length === 0) return table;
  const { user, item, rating } = columnsByName([...names, ...partition.map(([name]) => name)]);
  const needed = partition.filter((_, index) => [user, item, rating].includes(names.length + index));
  if (needed.length === 0) return table;
  const values = needed.map(([, value]) => value);
  return reshaped(table, [...names, ...needed.map(([name]) => name)], () => (cells) => [
    ...names.map((_, column) => cells[column] ?? ""),
    ...values,
  ]);
}

/** Gives a row's new cells, or nothing to drop the row. It sees the rows in order. */
type Reshape = (cells: string[]) => string[] | undefined;

function reshaped(table: Table, names: string[], startPass: () => Reshape): Table {
  return {
    file: table.file,
    get dialect() {
      return table.dialect;
    },
    names,
    head: table.head.map(startPass()).filter((cells) => cells !== undefined),
    async *rows(_columns, onProgress) {
      const reshape = startPass();
      for await (const batch of table.rows(undefined, onProgress)) {
        const rows = batch.map(({ line, cells, fault }) => ({ line, cells: reshape(cells), fault }));
        yield rows.filter((row) => row.cells !== undefined) as Row[];
      }
    },
  };
}
