import { createApp } from "./http/app.ts";
import kernel from "./kernel/kernel.wasm";

export { EventStore } from "./events/store/event-store.ts";

export default createApp(kernel);
