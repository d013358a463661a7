import { createApp } from "./http/app.ts";
import kernel from "./kernel/kernel.wasm";

export default createApp(kernel);
