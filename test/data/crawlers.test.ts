import { describe, expect, test } from "vitest";
import { pairsIn, read, times } from "./reader.ts";
import { csv, jsonLines } from "./writers.ts";

describe("a crawler's rows count for nothing", () => {
  const FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0";
  const CRAWLERS = [
    "Mozilla/5.0 (compatible; Googlebot/2.1)",
    "Bytespider",
    "Scrapy/2.11",
    FIREFOX.replace("Firefox", "HeadlessChrome"),
  ];
  const OTHERS = [FIREFOX, "", "-", "(not set)", "unknown", "Chrome", "okhttp/4.12.0", "MyShop/3.1"];
  const rows = times(3000, (n) => {
    const agents = n % 3 ? OTHERS : CRAWLERS;
    return {
      user: `${n % 3 ? "u" : "bot"}${n % 50}`,
      item: n % 3 ? `i${n % 7}` : "old",
      event: "view",
      agent: agents[n % agents.length],
    };
  });

  test.each([
    ["CSV", () => csv([["visitor_id", "item_id", "event", "User-Agent"], ...rows.map(Object.values)])],
    [
      "CSV with no types",
      () => csv([["HTTP_USER_AGENT", "user", "item"], ...rows.map(({ agent, user, item }) => [agent, user, item])]),
    ],
    ["JSON Lines", () => jsonLines(rows.map(({ agent, ...row }) => ({ ...row, context: { userAgent: agent } })))],
  ])("in %s", async (_, text) => {
    const { events, said } = await read(text());
    expect([events.items.length, events.userIds.length, events.itemIds.includes("old")]).toEqual([2000, 50, false]);
    expect(said).toContain("Left out 1,000 rows");
  });

  test("but a sale stands, whoever reported it", async () => {
    expect(await pairsIn("user,item,event,user_agent / 1,a,purchase,Googlebot / 1,b,view,Googlebot")).toEqual(["1 a"]);
    expect(await pairsIn("order_id,user,item,user_agent / 1,1,a,Googlebot")).toEqual(["1 a"]);
  });
});
