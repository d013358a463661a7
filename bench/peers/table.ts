import { formatDuration } from "../../scripts/shared/progress.ts";
import type { Comparison, PeerRun } from "./contest.ts";
import { comparisonsOf, formatRatio, missesOf, type Results, speedUp } from "./results.ts";

const TITLES = ["Peer", "Task", "Timed", "edge-als", "Peer", "Speed", "Peak MB, ours / peer", "Quality, ours / peer"];

function formatTime(seconds: number): string {
  if (seconds >= 100) return formatDuration(seconds);
  return seconds < 1 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${seconds.toPrecision(3)} s`;
}

function cellsOf(comparison: Comparison): string[] {
  const { peer, task, timed, measure, ours, theirs } = comparison;
  const both = (cell: (run: PeerRun) => string | undefined): string =>
    [ours, theirs].map((run) => cell(run) ?? "–").join(" / ");
  const time = ({ seconds, note, packing }: PeerRun): string => {
    const notes = [note, packing && `${Math.round(100 * packing)}% packing`].filter(Boolean).join("; ");
    return formatTime(seconds) + (notes ? ` (${notes})` : "");
  };
  const speed = [`**${formatRatio(speedUp(comparison))}**`, ...missesOf(comparison)].join(", ");
  const memory = ours.peakBytes ? both(({ peakBytes }) => (peakBytes ? (peakBytes / 1e6).toFixed(0) : undefined)) : "";
  const quality = measure ? `${measure} ${both(({ quality }) => quality?.toFixed(4))}` : "";
  return [peer, task, timed, time(ours), time(theirs), speed, memory, quality];
}

/** Markdown: the machine, the table, and each case that could not run. */
export function formatResults(results: Results): string {
  const { processor, cores, memoryGiB, system, node, threads, rounds } = results.setting;
  const versions = Object.entries(results.versions).map(([peer, version]) => `${peer} ${version}`);
  const rows = [TITLES, TITLES.map(() => "---"), ...comparisonsOf(results).map(cellsOf)];
  const failures = Object.entries(results.cases).filter(([, outcome]) => typeof outcome === "string");
  return [
    `${processor}, ${cores} cores, ${memoryGiB} GiB, ${system}, Node ${node}. ${threads} threads; the median of ${rounds}.`,
    `Peers: ${versions.join("; ")}.`,
    "",
    ...rows.map((cells) => `| ${cells.join(" | ")} |`),
    ...failures.map(([name, reason]) => `\n\`${name}\` did not run: ${reason}`),
  ].join("\n");
}
