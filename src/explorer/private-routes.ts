/** Whether the routes about users answer anyone, the holder of a token, or nobody. */
export type PrivateRoutes = "open" | "token" | "closed";
