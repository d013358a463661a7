// Builds what the sources import: the two kernels and the explorer's page. With `--package`, dist/ too.
// What is up to date is left alone, since `wrangler dev` builds again whenever a file under src/ changes.
import { bundleExplorer } from "./explorer.ts";
import { compileKernels } from "./kernels.ts";
import { compilePackage } from "./package.ts";

await Promise.all([compileKernels(), bundleExplorer()]);
if (process.argv.includes("--package")) await compilePackage();
