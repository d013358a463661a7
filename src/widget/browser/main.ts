// The script at /edge-als.js. It defines <edge-als-list>, and exports the calls that a page may make.
import { calls } from "./calls.ts";
import { hearAgainIfFresh } from "./consent.ts";
import { EdgeAlsList } from "./element.ts";
import { scheduleUpdate, updatePersonalLists } from "./updates.ts";

const TAG = "edge-als-list";

if (!customElements.get(TAG)) customElements.define(TAG, Object.assign(EdgeAlsList, calls));

// They are the class's, so a second copy of this script, such as one at `?v=2`, still reaches the first one's lists.
export const { consent, track, forget, visitorToken } = customElements.get(TAG) as unknown as typeof calls;

document.addEventListener("prerenderingchange", updatePersonalLists);
addEventListener("load", () => {
  hearAgainIfFresh();
  scheduleUpdate();
});
// Another tab may have withdrawn consent, or given it again.
addEventListener("storage", scheduleUpdate);
// Back may restore the page as it was left.
addEventListener("pageshow", ({ persisted }) => persisted && updatePersonalLists());
