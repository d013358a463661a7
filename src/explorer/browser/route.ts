// A view's address is the URL's fragment, which never reaches a server's log, and needs no route where the app is mounted.

export type Fields = Record<string, string | number | string[] | undefined>;

export function parameters(fields: Fields): URLSearchParams {
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, String(each)]),
  );
  return new URLSearchParams(pairs);
}

export function href(fields: Fields): string {
  return `#${parameters(fields)}`;
}

export function currentRoute(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}

export function field(name: string): string | undefined {
  return currentRoute().get(name) || undefined;
}

/** The current view, with some fields changed. */
export function hrefWith(changes: Fields): string {
  const route = currentRoute();
  return href({ ...Object.fromEntries([...route.keys()].map((name) => [name, route.getAll(name)])), ...changes });
}

export function redraw(): void {
  dispatchEvent(new HashChangeEvent("hashchange"));
}
