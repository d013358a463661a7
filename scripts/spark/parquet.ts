import type { DuckDBDataChunk } from "@duckdb/node-api";
import { sqlPath, withDuckDb } from "../ingest/duckdb.ts";
import { partFiles } from "./saved-model.ts";

/** Streams `SELECT columns` over a folder of Parquet parts, in the order of its files and rows. */
export async function scanParts(
  folder: string,
  columns: string,
  visit: (chunk: DuckDBDataChunk) => void,
): Promise<void> {
  const parts = partFiles(folder);
  if (parts.length === 0) throw new Error(`${folder} has no Parquet files. Copy or save the whole model again.`);
  const unreadable = (cause: Error): never => {
    const reason = cause.message.split("\n")[0];
    throw new Error(`Could not read ${folder} (${reason}). Copy or save the model again.`, { cause });
  };
  // One thread: reading in order on more makes DuckDB hold whole row groups that wait for their turn.
  await withDuckDb(
    async (connection) => {
      for (const part of parts) {
        const table = `read_parquet(${sqlPath(part)}, hive_partitioning = false)`;
        const [[expected]] = (
          await connection.runAndReadAll(`SELECT count(*) FROM ${table}`).catch(unreadable)
        ).getRows();
        const result = await connection.stream(`SELECT ${columns} FROM ${table}`).catch(unreadable);
        for (let left = Number(expected); left > 0; ) {
          const chunk = await result.fetchChunk().catch(unreadable);
          // A stream that meets damage may just end.
          if (!chunk?.rowCount) return unreadable(new Error(`${part} is damaged`));
          left -= chunk.rowCount;
          visit(chunk);
          // Frees the chunk's lists now. The garbage collector does not see their size, and would wait.
          chunk.reset();
        }
      }
    },
    { threads: 1 },
  );
}
