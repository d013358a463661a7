import { type Command, InvalidArgumentError, Option } from "commander";
import type { ReadOptions } from "../data/reading.ts";
import { numberWhere, type Parser } from "./flags.ts";

export type ReadingFlags = Omit<ReadOptions, "seed" | "threads" | "times">;

const SEPARATOR_NAMES = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
]);

const separator: Parser<string> = (text) => {
  if (text === "" || /["\r\n]/.test(text))
    throw new InvalidArgumentError("Expected the text between two cells, or tab or space.");
  return SEPARATOR_NAMES.get(text) ?? text;
};

const unrated: Parser<ReadOptions["unrated"]> = (text) =>
  text === "auto" || text === "none" ? text : numberWhere(() => true, "a number, auto or none")(text);

/** The flags of every command that reads ratings. None has a default here: a flag left out is decided from the file. */
export function addReadingFlags(command: Command): Command {
  const choice = (flags: string, description: string, choices: string[]): Option =>
    new Option(flags, description).choices(choices);
  const options = [
    new Option("--user-column <column>", "the column of users: its name, or its position from 1"),
    new Option("--item-column <column>", "the column of items"),
    new Option("--rating-column <column>", "the column of ratings or counts, or none"),
    new Option("--time-column <column>", "the column of times, or none"),
    choice("--feedback <kind>", "what the values are", ["auto", "ratings", "binary", "counts", "interactions"]),
    choice("--zero <meaning>", "what a value of 0 means", ["auto", "unrated", "rating"]),
    new Option("--unrated <value>", 'another value that means "not rated", or auto or none').argParser(unrated),
    choice("--blank <meaning>", "what a row with an empty rating is", ["auto", "unrated", "skip"]),
    choice("--duplicates <rule>", "how rows of the same user and item merge", ["auto", "latest", "sum", "mean"]),
    new Option("--sample <share>", "keep this share of the rows, chosen by --seed").argParser(
      numberWhere((share) => share > 0 && share <= 1, "a share above 0 and at most 1"),
    ),
    new Option("--max-skipped <share>", "the share of rows that may be unusable (default: 0.05)").argParser(
      numberWhere((share) => share >= 0 && share <= 1, "a share from 0 to 1"),
    ),
    new Option("--separator <text>", "what stands between cells, such as ; or tab").argParser(separator),
    new Option("--header", "the first row names the columns"),
    new Option("--no-header", "the first row is data"),
    new Option("--encoding <name>", "the encoding of text files, such as windows-1251"),
    choice("--decimal <mark>", "the decimal mark of the values", ["point", "comma"]),
    choice("--date-order <order>", "how to read a date such as 01/02/2024", ["dmy", "mdy"]),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading:"));
  return command;
}
