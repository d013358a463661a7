/**
 * - `unknown-item`: the query is about an item that the model does not have.
 * - `invalid`: an option is outside its limits, or does not apply to this list.
 * - `unsupported`: the model lacks what the query needs.
 * - `damaged`: a file or page is missing, altered, or in an unknown format.
 * - `unavailable`: the storage failed, and another try may work.
 */
export type FailureKind = "unknown-item" | "invalid" | "unsupported" | "damaged" | "unavailable";

/** Why a model could not answer. The message names the cause and the remedy, and is safe to show to anyone. */
export class QueryError extends Error {
  override name = "QueryError";
  readonly kind: FailureKind;

  constructor(kind: FailureKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}

export function damaged(what: string): QueryError {
  return new QueryError("damaged", `The model is damaged: ${what}. Train or publish it again, or roll back.`);
}
