// Builds what the sources import: the two kernels. With `--package`, dist/ too.
// What is up to date is left alone, since `wrangler dev` builds again whenever a file under src/ changes.
import { compileKernels } from "./kernels.ts";
import { compilePackage } from "./package.ts";

await compileKernels();
if (process.argv.includes("--package")) await compilePackage();
