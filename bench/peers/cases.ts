import { SHAPES } from "../support/generate.ts";
import { againstNotebook, againstSurprise, classicGrid, type GridTimes } from "./commands.ts";
import type { Comparison } from "./contest.ts";
import { againstSasrec } from "./next-item.ts";
import type { Bench, Peer } from "./processes.ts";
import { againstFaiss } from "./search.ts";
import { againstCmfrec, againstImplicit, againstIrspack, againstSpark } from "./training.ts";
import { WORKLOADS, type WorkloadName } from "./workloads.ts";

export interface Case {
  /** Such as `implicit/dense/64`. */
  name: string;
  peer: Peer;
  /** Takes the peer so long that it runs only when it is named in full. */
  slow?: boolean;
  run(bench: Bench): Promise<Comparison[]>;
}

const RANKS = [10, 64, 200];

const CONTESTS = {
  notebook: { peer: "implicit", run: againstNotebook },
  implicit: { peer: "implicit", run: againstImplicit },
  irspack: { peer: "irspack", run: againstIrspack },
  spark: { peer: "pyspark", run: againstSpark },
  cmfrec: { peer: "cmfrec", run: againstCmfrec },
  faiss: { peer: "faiss-cpu", run: againstFaiss },
} as const;

function cases(contest: keyof typeof CONTESTS, workloads: WorkloadName[], ranks: number[], slow = false): Case[] {
  const { peer, run } = CONTESTS[contest];
  return workloads.flatMap((workload) =>
    ranks.map((rank) => ({
      name: `${contest}/${workload}/${rank}`,
      peer,
      slow,
      run: (bench) => run(bench, workload, rank),
    })),
  );
}

function surprise(workload: WorkloadName): Case {
  return { name: `surprise/${workload}`, peer: "scikit-surprise", run: (bench) => againstSurprise(bench, workload) };
}

function sasrec(data: string): Case {
  return { name: `sasrec/${data}`, peer: "rectools", run: (bench) => againstSasrec(bench, data) };
}

function grid(settings: GridTimes): Case {
  return { name: `grid/${settings.name}`, peer: "pyspark", run: (bench) => classicGrid(bench, settings) };
}

export const CASES: Case[] = [
  ...cases("notebook", ["dense"], [64]),
  ...cases("notebook", ["sparse"], [200]),
  surprise("ml-1m"),
  sasrec("ml-1m-ordered"),
  sasrec("amazon-beauty"),
  ...cases("implicit", ["ml-1m", "gowalla", "dense", "sparse"], RANKS),
  ...cases("irspack", ["ml-1m", "gowalla", "dense", "sparse"], RANKS),
  ...cases("spark", ["ml-1m"], RANKS),
  ...cases("spark", ["dense", "sparse"], RANKS, true),
  ...cases("cmfrec", ["ml-1m", "sparse"], RANKS),
  ...cases("cmfrec", ["dense"], [10, 64]),
  ...cases("cmfrec", ["dense"], [200], true),
  grid({
    name: "sparse",
    shape: SHAPES.sparse,
    ranks: [
      [10, 1],
      [50, 4],
      [200, 40],
    ],
    iterations: [10, 50, 200],
    lambdas: [0.01, 0.1],
  }),
  ...cases("faiss", ["gowalla"], [64]),
  ...cases("faiss", ["sparse"], [200]),
];

export const TINY_CASES: Case[] = [
  ...(["notebook", "implicit", "irspack", "spark", "cmfrec", "faiss"] as const).flatMap((contest) =>
    cases(contest, ["tiny"], [10]),
  ),
  surprise("tiny"),
  grid({ name: "tiny", shape: WORKLOADS.tiny.source, ranks: [[4, 2]], iterations: [2, 4], lambdas: [0.1] }),
];

/** `implicit` stands for every case under it, and so does `implicit/dense`. No names stand for all. */
export function chooseCases(all: Case[], names: string[]): Case[] {
  const matches = ({ name, slow }: Case, wanted: string): boolean =>
    name === wanted || (!slow && name.startsWith(`${wanted}/`));
  const unknown = names.find((wanted) => !all.some((one) => matches(one, wanted)));
  if (unknown) throw new Error(`No case is named ${unknown}. There are: ${all.map(({ name }) => name).join(" ")}`);
  return all.filter((one) => (names.length === 0 ? !one.slow : names.some((wanted) => matches(one, wanted))));
}

/** The manual's tables, each with the kinds of case that it has. */
export const TABLES = {
  commands: ["notebook", "surprise", "sasrec"],
  iterations: ["implicit", "irspack"],
  explicit: ["spark", "cmfrec", "grid"],
  search: ["faiss"],
};
