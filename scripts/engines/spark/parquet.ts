import type { DuckDBConnection, DuckDBDataChunk } from "@duckdb/node-api";
import { connectDuckDb, sqlPath, streamChunks } from "../../data/duckdb.ts";
import { partFiles } from "./saved-model.ts";

async function* chunksOf(connection: DuckDBConnection, part: string, columns: string): AsyncGenerator<DuckDBDataChunk> {
  try {
    yield* streamChunks(connection, `SELECT ${columns} FROM read_parquet(${sqlPath(part)}, hive_partitioning = false)`);
  } catch (cause) {
    const [reason] = (cause as Error).message.split("\n");
    throw new Error(`Could not read ${part} (${reason}). Copy or save the model again.`, { cause });
  }
}

/** Streams `SELECT columns` over a folder of Parquet parts, in order. Each chunk lasts until the next is asked for. */
export async function* partChunks(folder: string, columns: string): AsyncGenerator<DuckDBDataChunk> {
  const parts = partFiles(folder);
  if (parts.length === 0) throw new Error(`${folder} has no Parquet files. Copy or save the whole model again.`);
  // To keep rows in order on more threads, DuckDB holds whole row groups while they wait for their turn.
  const database = await connectDuckDb(1);
  try {
    for (const part of parts) {
      for await (const chunk of chunksOf(database.connection, part, columns)) {
        yield chunk;
        // Frees the chunk's lists now. The garbage collector does not see their size, and would wait.
        chunk.reset();
      }
    }
  } finally {
    database.close();
  }
}

export async function scanParts(
  folder: string,
  columns: string,
  visit: (chunk: DuckDBDataChunk) => void,
): Promise<void> {
  for await (const chunk of partChunks(folder, columns)) visit(chunk);
}
