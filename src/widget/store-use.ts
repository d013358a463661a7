/** Whose events the Worker takes from a page. It tells its script, which so never calls a route that is not there. */
export type StoreUse = "nobody" | "users" | "visitors";
