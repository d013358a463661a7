/** A wrong call, as opposed to a failure: the command line exits with 2 instead of 1. */
export class UsageError extends Error {
  override name = "UsageError";
}
