import type { PrivateRoutes } from "../private-routes.ts";

const KEY = "edge-als-token";

export const privateRoutes = document.documentElement.dataset.privateRoutes as PrivateRoutes;

/** Reading `sessionStorage` throws where the browser blocks it. The token then lasts until a reload. */
function tabStorage(): Storage | undefined {
  try {
    return sessionStorage;
  } catch {
    return undefined;
  }
}

let token = tabStorage()?.getItem(KEY) ?? undefined;

export function heldToken(): string | undefined {
  return privateRoutes === "token" ? token : undefined;
}

export function holdToken(value: string | undefined): void {
  token = value;
  if (value) tabStorage()?.setItem(KEY, value);
  else tabStorage()?.removeItem(KEY);
}
