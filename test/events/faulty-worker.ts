// The real Worker and store, with a way to break the line to some objects, and to look into their databases.
import app, { EventStore as RealStore } from "../../src/worker.ts";

export class EventStore {
  constructor(state, env) {
    const { storage } = state;
    this.state = state;
    this.cursors = [];
    const exec = (...query) => this.cursors[this.cursors.push(storage.sql.exec(...query)) - 1];
    const counting = {
      sql: { exec },
      transactionSync: (work) => storage.transactionSync(work),
      setAlarm: (time) => storage.setAlarm(time),
    };
    this.store = new RealStore({ storage: counting }, env);
  }

  async fetch(request) {
    const { pathname } = new URL(request.url);
    if (pathname === "/sql") return Response.json(this.state.storage.sql.exec(await request.text()).toArray());
    if (pathname === "/alarm") return Response.json(await this.store.alarm().then(() => ({})));
    if (pathname === "/next-alarm") return Response.json(await this.state.storage.getAlarm());
    if (pathname !== "/rows") return this.store.fetch(request);
    const cursors = this.cursors.splice(0);
    const sum = (name) => cursors.reduce((total, cursor) => total + cursor[name], 0);
    return Response.json({ read: sum("rowsRead"), written: sum("rowsWritten") });
  }

  alarm() {
    return this.store.alarm();
  }
}

/** By an object's name: `throws`, `errs` or `hangs`. */
let faults = {};
const trueNow = Date.now;
/** The location hints that objects were asked for with. */
const hints = new Set();
let bindings: object | undefined;

const faulty = (namespace) => ({
  idFromName: (name) => ({ name }),
  jurisdiction: (name) => faulty(namespace.jurisdiction(name)),
  get: ({ name }, options) => ({
    async fetch(...call) {
      hints.add(options?.locationHint);
      if (faults[name] === "throws") throw new Error("Durable Object is overloaded.");
      if (faults[name] === "errs") return new Response("internal error", { status: 500 });
      if (faults[name] === "hangs") await scheduler.wait(60_000);
      return namespace.get(namespace.idFromName(name)).fetch(...call);
    },
  }),
});

export default {
  async fetch(request, env, context) {
    const [, route, name, call] = new URL(request.url).pathname.split("/");
    if (route === "object") return env.EVENTS.get(env.EVENTS.idFromName(name)).fetch(`https://test/${call}`, request);
    if (route === "faults") {
      faults = await request.json();
      return Response.json({});
    }
    if (route === "clock") {
      // The objects share this isolate, and so its clock.
      const { aheadMs } = await request.json();
      Date.now = () => trueNow() + aheadMs;
      return Response.json({});
    }
    if (route === "hints") return Response.json([...hints]);
    if (route === "reread") {
      bindings = undefined;
      return Response.json({});
    }
    // The Worker caches the pointer and the trends for each binding, so new wrappers make it read both again.
    bindings ??= { ...env, EVENTS: faulty(env.EVENTS), POINTER: { get: (key) => env.POINTER.get(key) } };
    return app.fetch(request, bindings, context);
  },
};
