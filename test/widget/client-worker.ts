// A Worker of the owner's that calls the API through the client.
import { createClient } from "../../src/widget/client/index.ts";

export default {
  async fetch(_request, { RECS_URL, API_TOKEN }) {
    const client = createClient({ url: RECS_URL, token: API_TOKEN });
    client.track({ user: "from a Worker", item: "book", type: "purchase" });
    await client.flush();
    return Response.json(await client.recommend("from a Worker"));
  },
};
