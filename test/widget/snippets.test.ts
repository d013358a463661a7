// The scripts in the manual's snippets, beside stand-ins for the shops' consent APIs.
import { expect, test } from "vitest";
import { inBothBrowsers } from "./browsers.ts";
import { expectViewed, personalLists, startSite, track, view, workerForFile } from "./site.ts";
import { examplesIn } from "./support.ts";

const shared = workerForFile();

const scriptIn = (language: string, url: string) =>
  /<script type="module">.*<\/script>/s.exec(examplesIn(language, url).join(""))[0];

/** Like the WP Consent API, it says yes to everything until a consent type is set. */
const wordPress = (settings: object) => `<script>
  Object.assign(window, { wp_fallback_consent_type: "", waitfor_consent_hook: "" }, ${JSON.stringify(settings)});
  function wp_has_consent() {
    const type = window.wp_consent_type ?? wp_fallback_consent_type;
    return !type || (window.choice ? choice === "allow" : type === "optout");
  }
  function load(type) {
    window.wp_consent_type = type;
    document.dispatchEvent(new Event("wp_consent_type_defined"));
  }
  function choose(agrees) {
    window.choice = agrees ? "allow" : "deny";
    document.dispatchEvent(new Event("wp_listen_for_consent_change"));
  }
</script>`;

const SHOPIFY = `<script>
  const Shopify = { loadFeatures: (_, loaded) => (window.loaded = loaded) };
  function load() {
    Shopify.customerPrivacy = { preferencesProcessingAllowed: () => window.choice === "allow" };
    loaded();
  }
  function choose(agrees) {
    window.choice = agrees ? "allow" : "deny";
    document.dispatchEvent(new Event("visitorConsentCollected"));
  }
</script>`;

inBothBrowsers((newProfile) => {
  test.for([
    { name: "WooCommerce with no consent type yet", language: "php", api: wordPress({}) },
    {
      name: "WooCommerce with a type that the banner will replace",
      language: "php",
      api: wordPress({ wp_fallback_consent_type: "optout", waitfor_consent_hook: "1" }),
    },
    { name: "Shopify", language: "liquid", api: SHOPIFY },
  ])("$name waits for the banner, and then follows it", async ({ language, api }) => {
    const site = await startSite(shared.worker, await newProfile());
    const snippet = api + scriptIn(language, site.url);
    const tab = await site.open(snippet + personalLists());
    await track(tab, "camera1");
    await tab.evaluate('load("optin")');
    await track(tab, "camera2");
    expect(await tab.evaluate("localStorage.length")).toBe(0);
    await tab.evaluate("choose(true)");
    await view(tab, "camera3");

    // A page with no list, whose banner is still to load, withdraws nothing.
    const other = await site.open(snippet);
    await view(tab, "camera4");
    await site.expectSent("camera3", "camera4");
    await other.evaluate('window.choice = "allow"; load("optin")');
    expect(await other.evaluate("visitorToken()")).toBeDefined();
    await other.evaluate("choose(false)");
    await expectViewed(tab);
  });

  test("WooCommerce takes a kept answer as the page loads, and none without the plug-in", async () => {
    const site = await startSite(shared.worker, await newProfile());
    const page = (item: string) => scriptIn("php", site.url) + personalLists(`item="${item}"`);
    await site.open(page("camera1"));
    await site.open(wordPress({ wp_fallback_consent_type: "optin", choice: "allow" }) + page("camera2"));
    await site.expectSent("camera2");
  });
});
