// Builds what the sources import: the two kernels, the explorer and the widget. With `--package`, dist/ too.
// What is up to date is left alone, since `wrangler dev` builds again whenever a file under src/ changes.
import { bundleBrowserCode } from "./browser.ts";
import { compileKernels } from "./kernels.ts";
import { compilePackage } from "./package.ts";

await Promise.all([compileKernels(), bundleBrowserCode()]);
if (process.argv.includes("--package")) await compilePackage();
