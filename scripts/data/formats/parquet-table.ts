import { type DuckDBConnection, type DuckDBType, DuckDBTypeId } from "@duckdb/node-api";
import { connectDuckDb, sqlName, sqlPath, streamChunks } from "../duckdb.ts";
import type { DataFile } from "../files/data-file.ts";
import { HEAD_ROWS, headOf, type Row, type Table } from "./table.ts";

interface ParquetColumn {
  name: string;
  /** The SQL that gives its cells as text. */
  text: string;
}

export async function parquetTable(file: DataFile): Promise<Table> {
  const from = `read_parquet(${sqlPath(file.path)}, hive_partitioning = false, binary_as_string = true)`;
  let columns: ParquetColumn[] = [];

  async function* query(wanted: number[] | undefined, limit: string): AsyncGenerator<Row[]> {
    const database = await connectDuckDb();
    try {
      columns = await columnsOf(database.connection, from);
      const texts = columns.map(({ text }, column) => (!wanted || wanted.includes(column) ? text : "NULL"));
      let line = 0;
      for await (const chunk of streamChunks(database.connection, `SELECT ${texts.join(", ")} FROM ${from} ${limit}`)) {
        yield chunk.getRows().map((cells) => ({ line: ++line, cells: cells.map((cell) => String(cell ?? "").trim()) }));
      }
    } catch (cause) {
      const codec = /unsupported compression codec "?(\w+)/i.exec(String(cause))?.[1];
      if (codec) {
        const remedy = "Save it again with Snappy, Zstandard or gzip, or as CSV.";
        throw new Error(`${file.name} is compressed with the codec ${codec}, which DuckDB lacks. ${remedy}`, { cause });
      }
      throw new Error(`${file.name} is a damaged or incomplete Parquet file. Fetch or export it again.`, { cause });
    } finally {
      database.close();
    }
  }

  const first: Row[] = [];
  for await (const batch of query(undefined, `LIMIT ${HEAD_ROWS}`)) first.push(...batch);
  return {
    file,
    dialect: { format: "parquet", header: true },
    names: columns.map(({ name }) => name),
    head: headOf(first, columns.length),
    rows: (wanted) => query(wanted, ""),
    isRegular: true,
    scan: (wanted) => ({ from, columns: wanted.map((column) => columns[column].text) }),
  };
}

async function columnsOf(connection: DuckDBConnection, from: string): Promise<ParquetColumn[]> {
  const empty = await connection.run(`FROM ${from} LIMIT 0`);
  return empty.columnNames().flatMap((name, column) => flattened(name.trim(), sqlName(name), empty.columnType(column)));
}

/** A struct's fields become columns, and a list becomes JSON, as they do in a JSON file. */
function flattened(name: string, sql: string, type: DuckDBType): ParquetColumn[] {
  if (type.typeId === DuckDBTypeId.STRUCT) {
    return type.entryNames.flatMap((entry, index) =>
      flattened(`${name}.${entry}`, `(${sql}).${sqlName(entry)}`, type.entryTypes[index]),
    );
  }
  const isList = type.typeId === DuckDBTypeId.LIST || type.typeId === DuckDBTypeId.ARRAY;
  return [{ name, text: isList ? `to_json(${sql})::VARCHAR` : `${sql}::VARCHAR` }];
}
