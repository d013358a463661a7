// The ways in which a catalogue's rows might be joined to the items that were rated.
import { isNumber, mostly } from "../cells.ts";
import { isIndexName, itemRank, plainName } from "../column-names.ts";
import type { DataFile } from "../files/data-file.ts";
import { openTable } from "../formats/open-table.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { detached } from "../formats/text.ts";
import { areNumbers, plainNumber, unwrapped } from "../ids.ts";

export interface CatalogueKey {
  column: number;
  /** The file that translates its ids, if one does. */
  through?: string;
  /** The ratings' ids for a cell of the column. */
  idsOf(cell: string): string[];
}

const MOST_KEYS = 6;

/** Columns that could identify the items, the likeliest first. */
export function idColumns({ names, head, dialect }: Table): number[] {
  if (!dialect.header)
    return [0, 1].filter((column) => column === 0 || mostly(filledCells(head, column), (cell) => !cell.includes(" ")));
  const rank = (column: number): number => {
    const name = plainName(names[column]);
    if (/^(item|movie|book|product|anime)id$/.test(name)) return itemRank(name) / 1e6;
    if (/^(id|uuid)$/.test(name)) return 1;
    // A song has a key too, which many songs share.
    if (/^(key|code)$/.test(name))
      return column === 0 || new Set(filledCells(head, column)).size === head.length ? 1 : 2e6;
    return isIndexName(name) ? Infinity : 2 + Math.min(itemRank(names[column]), name.endsWith("id") ? 1e6 : Infinity);
  };
  const named = [...names.keys()].filter((column) => rank(column) < Infinity).sort((a, b) => rank(a) - rank(b));
  const isLabel = (column: number): boolean => /(title|name)$/.test(plainName(names[column]));
  if (!named.every(isLabel)) return named.slice(0, MOST_KEYS);
  // No name says "id", so the first column may be one, even where it has no name.
  return [...new Set([0, isIndexName(names[0]) ? 1 : 0, ...named])].slice(0, MOST_KEYS);
}

export function directKey({ head }: Table, column: number, spell: (id: string) => string): CatalogueKey {
  const numeric = areNumbers(filledCells(head, column));
  return {
    column,
    idsOf: (cell) => (cell === "" ? [] : [spell(detached(numeric ? plainNumber(cell) : unwrapped(cell)))]),
  };
}

/** Keys that go through MovieLens's links.csv, for a catalogue that has TMDB's or IMDb's ids. */
export async function linkedKeys(table: Table, links: DataFile): Promise<CatalogueKey[]> {
  const linkTable = await openTable(links).catch(() => undefined);
  const linkNames = linkTable?.names.map(plainName) ?? [];
  const keys: CatalogueKey[] = [];
  for (const [site, names] of [
    ["tmdbid", /^(id|tmdbid|tmdb)$/],
    ["imdbid", /^(imdbid|imdb|tconst|imdbtitleid)$/],
  ] as const) {
    const column = table.names.findIndex((name) => names.test(plainName(name)));
    if (!linkTable || column < 0 || !linkNames.includes(site) || !linkNames.includes("movieid")) continue;
    const movies = await linksBy(linkTable, linkNames.indexOf(site), linkNames.indexOf("movieid"));
    keys.push({ column, through: links.name, idsOf: (cell) => movies.get(siteNumber(cell)) ?? [] });
  }
  return keys;
}

async function linksBy(links: Table, siteColumn: number, movieColumn: number): Promise<Map<string, string[]>> {
  const movies = new Map<string, string[]>();
  for await (const batch of links.rows()) {
    for (const { cells } of batch) {
      const number = siteNumber(cells[siteColumn] ?? "");
      if (isNumber(number)) movies.set(number, [...(movies.get(number) ?? []), plainNumber(cells[movieColumn])]);
    }
  }
  return movies;
}

/** `tt0114709`, `0114709` and `114709.0` are one film. */
function siteNumber(cell: string): string {
  return plainNumber(cell).replace(/^(tt)?0*/, "");
}
