// The requests and answers of the event store's routes.
import { z } from "@hono/zod-openapi";
import { STORE_LIMITS } from "../events/store/limits.ts";
import { parseTime } from "../events/times.ts";
import { event } from "./request-schemas.ts";
import { asNumber, jsonId, listOf, oneOf, orNull, record, whole } from "./schema-parts.ts";

export const DEFAULT_PAGE = 1000;
const END_OF_TIME = Date.UTC(9999, 0);

const userEvent = record({
  user: jsonId,
  ...event.shape,
  time: event.shape.time.describe("In ISO 8601, and after 1970; UTC where it names no zone. By default, now."),
  id: orNull(jsonId).describe("One user's events with the same id are stored once.").optional(),
})
  .refine(({ time }) => time === undefined || !(parseTime(time) <= 0 || parseTime(time) >= END_OF_TIME), {
    path: ["time"],
    error: "must be a time after 1970",
  })
  // SQLite would store another character in place of half a surrogate pair.
  .refine((fields) => !Object.values(fields).some((value) => /\p{Cs}/u.test(String(value))), {
    error: "must have only whole Unicode characters",
  });

const batch = record({
  events: listOf(userEvent, STORE_LIMITS.batch, { mayBeEmpty: false }).describe(
    "Oldest first, unless they have times.",
  ),
});

/** Any object with an `item` or a `user` is one event, so that its faults are named as an event's. */
function asBatch(body: z.input<typeof batch> | z.input<typeof userEvent>): unknown {
  if (Array.isArray(body)) return { events: body };
  return "item" in Object(body) || "user" in Object(body) ? { events: [body] } : body;
}

export const eventsBody = z
  .preprocess(asBatch, batch)
  .openapi("Events", { description: "One event may also be the whole body." });

export const joinBody = record({ visitor: jsonId.describe("The id whose events are the user's.") }).openapi("Join");

export const logQuery = z.object({
  after: z
    .string({ error: "must be given once" })
    .describe("The `next` of an earlier page. By default, the start.")
    .optional(),
  limit: z
    .preprocess(asNumber, whole(1, STORE_LIMITS.page).describe(`The most events to give; ${DEFAULT_PAGE} by default.`))
    .optional(),
  only: oneOf(["removed"]).describe("`removed` leaves out the events.").optional(),
});

export const added = z
  .object({
    accepted: z.int().describe("How many of the events the store now holds."),
    duplicates: z.int().describe("How many of those it had already."),
    dropped: z.int().describe("How many were not stored, since they are from before their user was erased."),
  })
  .openapi("Accepted");

const storedEvent = z.object({
  user: z.string(),
  item: z.string(),
  type: z.string().optional(),
  time: z.string(),
  rating: z.number().optional(),
  quantity: z.number().optional(),
  order: z.string().optional(),
  id: z.string().optional(),
  postedBy: z.literal("visitor").optional(),
  capped: z
    .literal(true)
    .describe("Its network had counted for the item that day, so it counts only for its user.")
    .optional(),
});

export const logPage = z
  .object({
    events: z.array(storedEvent).describe("In the order of their arrival."),
    removed: z
      .array(
        z.object({
          mark: z.string().describe("A hash of the user's id."),
          cause: z.enum(["erased", "joined"]),
          time: z.string().describe("When they were last erased.").optional(),
        }),
      )
      .describe("The users whose events on earlier pages are to be dropped."),
    next: z.string().describe("The `after` of the next page, now or later."),
    more: z.boolean().describe("Whether the next page may have anything now."),
  })
  .openapi("EventPage");

export const erased = z.object({ erased: z.int().describe("How many stored events were deleted.") }).openapi("Erased");
export const erasure = z
  .object({ erasedAt: z.string().describe("Missing if they never were.").optional() })
  .openapi("Erasure");
export const joined = z.object({ joined: z.int().describe("How many events the user was given.") }).openapi("Joined");
export const visitor = z.object({ user: z.string(), token: z.string() }).openapi("Visitor");
