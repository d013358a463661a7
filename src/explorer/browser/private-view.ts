import { inputForm } from "./controls.ts";
import { type Child, element } from "./dom.ts";
import { box, failure, isRefusal, notice } from "./panel.ts";
import { redraw } from "./route.ts";
import { heldToken, holdToken, privateRoutes } from "./token.ts";

/** Shows something about users, or asks for the token that it needs. */
export async function privately(load: () => Promise<Child>): Promise<Child> {
  if (privateRoutes === "closed") return closed();
  const token = heldToken();
  if (privateRoutes === "token" && !token) return tokenPrompt();
  try {
    return await load();
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (privateRoutes === "open") return failure(error);
    // A 403 is a good token for another view.
    if (error.status === 401 && token === heldToken()) holdToken(undefined);
    return tokenPrompt(failure(error));
  }
}

function tokenPrompt(refusal?: Child): Child {
  // A header can hold only printable ASCII.
  const input = element("input", {
    id: "token",
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "[ -~]+",
  });
  const form = inputForm("Token", input, "Unlock", (token) => {
    holdToken(token);
    redraw();
  });
  const note = "It shows what real people chose. Enter the Worker's API_TOKEN, or a user's own signed token.";
  const promise = notice("The token stays in this tab until you close it, and goes only to this Worker.");
  return element("div", { class: "narrow" }, box({ title: "This view needs a token", note }, refusal, form, promise));
}

function closed(): Child {
  const heading = { title: "Views about users are closed", note: "They show what real people chose." };
  const remedy = notice(
    "To open them, run ",
    element("code", {}, "npx wrangler secret put API_TOKEN"),
    ", or start ",
    element("code", {}, "edge-als serve"),
    " with API_TOKEN in its environment. Then reload this page.",
  );
  return element("div", { class: "narrow" }, box(heading, remedy));
}
