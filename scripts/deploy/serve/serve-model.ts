import { LOCAL_OWNER } from "../../../src/http/bindings.ts";
import { hasNoEvents } from "../../../src/model/capabilities.ts";
import { faultOfDefaultFilter } from "../../../src/query/default-filter.ts";
import { listIds, openModel } from "../../pack/open.ts";
import { type Reporter, silent } from "../../shared/progress.ts";
import { ownModule } from "../publish/bundle.ts";
import { checkModel, publishModel } from "../publish/publish-model.ts";
import type { Address } from "./address.ts";
import { type RunOptions, runWorker } from "./run-worker.ts";
import { type Variables, withLocalOwner } from "./variables.ts";

/** Publishes a model to a scratch store and serves it until this process ends. Returns the Worker's URL. */
export async function serveModel(
  folder: string,
  options: Address & Pick<RunOptions, "events"> & { variables: Variables; isDemo?: boolean; reporter: Reporter },
): Promise<string> {
  const model = await checkModel(folder, true, silent);
  const fault = faultOfDefaultFilter(model.layout, options.variables.DEFAULT_FILTER);
  if (fault)
    options.reporter.warn(`Every list of items will fail, since the default filter does not fit the model. ${fault}`);
  const variables = withLocalOwner(options.variables);
  // The demo shop sends its visitors' clicks wherever their tokens can be signed.
  if (options.isDemo && (variables.USER_TOKEN_SECRET || LOCAL_OWNER in variables)) variables.VISITOR_EVENTS ??= "true";
  const entry = options.isDemo ? ownModule("scripts/deploy/demo/worker") : undefined;
  const worker = await runWorker({ ...options, variables, entry });
  try {
    await publishModel(await worker.store(), model, options.reporter);
    return worker.url;
  } catch (error) {
    await worker.stop();
    throw error;
  }
}

/** Paths that this model can answer, each with what it shows. */
export async function pathsToTry(folder: string): Promise<[path: string, shows: string][]> {
  const model = await openModel(folder);
  const counted = model.card.counts.ratings !== undefined;
  const bestseller = counted ? (await model.popular({ limit: 1, minRatings: 0 })).results[0] : undefined;
  const item = bestseller?.id ?? (await listIds(folder, "items"))[0];
  const [user = "anyone"] = await listIds(folder, "users");
  const name = bestseller?.title ? `"${bestseller.title}"` : `item ${item}`;
  const [itemPart, userPart] = [item, user].map(encodeURIComponent);
  return [
    [`/v1/items/${itemPart}/similar`, `items like ${name}`],
    hasNoEvents(model.card)
      ? ["/v1/trending", "what is popular now"]
      : [`/v1/items/${itemPart}/top-users`, "who would like it most"],
    [`/v1/users/${userPart}/recommendations`, "what one user should see next"],
    ["/edge-als.js", "the script of <edge-als-list>, for the sites in CORS_ORIGINS"],
    ["/openapi.json", "every route"],
  ];
}
