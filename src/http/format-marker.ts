import type { FORMAT } from "../model/manifest.ts";

/**
 * `publish` looks for this sentence in the deployed Worker's code, so its wording must never change. It is one literal,
 * since a bundler need not fold a template, and its type holds the number to `FORMAT`.
 */
export const FORMAT_MARKER: `This edge-als Worker reads models up to format ${typeof FORMAT}.` =
  "This edge-als Worker reads models up to format 2.";
