import { type Command, InvalidArgumentError, Option } from "commander";
import { MAX_WEIGHT, type ReadOptions, SHAPES } from "../data/reading.ts";
import { numberWhere, type Parser } from "./flags.ts";

export type ReadingFlags = Omit<ReadOptions, "seed" | "threads" | "times" | "keptWeights" | "keptColumns">;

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

const eventWeights: Parser<Record<string, number>> = (text) => {
  const weight = numberWhere(
    (value) => value >= 0 && value <= MAX_WEIGHT,
    "types with weights of 0 or more, as in view=1,purchase=5",
  );
  const pairs = text.split(",").map((pair) => /^(.+)=(.*)$/.exec(pair.trim()) ?? []);
  return Object.fromEntries(pairs.map(([, name = "", value = ""]) => [name.trim(), weight(value)]));
};

const names = (text: string, earlier: string[] = []): string[] => {
  const given = text.split(",").map((name) => name.trim());
  if (given.includes("")) throw new InvalidArgumentError("Expected names with commas between them, as in cost,margin.");
  return [...earlier, ...given];
};

const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

/** The reading flags that apply to a catalogue too. */
export function catalogueFlags(): Option[] {
  return [
    new Option("--encoding <name>", "the encoding of text files, such as windows-1251"),
    choice("--decimal <mark>", "the decimal mark of the values", ["point", "comma"]),
    choice("--date-order <order>", "how to read a date such as 01/02/2024", ["dmy", "mdy"]),
    new Option(
      "--public-columns <names>",
      "catalogue columns that anyone may see, beyond what a shop window shows, as in stock,grape",
    ).argParser(names),
    new Option(
      "--private-columns <names>",
      "catalogue columns to hide from everyone but the owner, whatever they are called, as in vendor,tags",
    ).argParser(names),
  ];
}

/** The flags of every command that reads ratings. None has a default here: a flag left out is decided from the file. */
export function addReadingFlags(command: Command): Command {
  const options = [
    new Option("--user-column <column>", "the column of users: its name, or its position from 1"),
    new Option("--item-column <column>", "the column of items"),
    new Option("--rating-column <column>", "the column of ratings or counts, or none"),
    new Option("--time-column <column>", "the column of times, or none"),
    new Option("--type-column <column>", "the column of event types, such as view and purchase, or none"),
    new Option("--order-column <column>", "the column of orders, baskets or sessions, or none"),
    choice("--shape <shape>", "how the file is laid out", [...SHAPES]),
    new Option("--ordered", "the rows are in order of time, though the file has no times"),
    new Option("--event-weights <weights>", "how much each type counts, as in view=1,purchase=5").argParser(
      eventWeights,
    ),
    new Option("--guest <id>", "the user id that marks anonymous guests, or none"),
    choice("--feedback <kind>", "what the values are", ["auto", "ratings", "binary", "counts", "interactions"]),
    choice("--zero <meaning>", "what a value of 0 means", ["auto", "unrated", "rating"]),
    new Option("--unrated <value>", 'another value that means "not rated", or auto or none').argParser(unrated),
    choice("--blank <meaning>", "whether a row with an empty rating counts as unrated, or is skipped", [
      "auto",
      "unrated",
      "skip",
    ]),
    choice("--duplicates <rule>", "how rows of the same user and item merge", ["auto", "latest", "sum", "mean"]),
    new Option("--sample <share>", "keep this share of the rows, chosen by --seed").argParser(
      numberWhere((share) => share > 0 && share <= 1, "a share above 0 and at most 1"),
    ),
    new Option("--max-skipped <share>", "the share of rows that may be unusable (default: 0.05)").argParser(
      numberWhere((share) => share >= 0 && share <= 1, "a share from 0 to 1"),
    ),
    new Option("--separator <text>", "the field separator, such as ; or tab").argParser(separator),
    new Option("--header", "the first row names the columns"),
    new Option("--no-header", "the first row is data"),
    ...catalogueFlags(),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading:"));
  return command;
}
