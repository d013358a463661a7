// The list of fitters. They run on every model, whichever engine fitted its factors, and on imported ones.
import { fitContent } from "./content.ts";
import type { Fitter } from "./fitter.ts";
import { fitPopular } from "./popular.ts";

export const FITTERS: Fitter[] = [fitContent, fitPopular];
