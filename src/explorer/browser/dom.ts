export type Child = Node | string | false | undefined | Child[];

type ElementAttributes = Record<string, string | number | boolean | undefined | ((event: Event) => void)>;

/** The only way that the page is built, so a string is always text. A function listens for the event of its name. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: ElementAttributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  node.append(...nodesOf(children));
  return node;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...nodesOf(children));
}

function nodesOf(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  return child ? [child] : [];
}

/** Fills `parent` with each load's result, unless a later load has begun. Resolves to whether it did. */
export function latestIn(parent: HTMLElement): (loading: Promise<Child>) => Promise<boolean> {
  let latest: Promise<Child>;
  return async (loading) => {
    latest = loading;
    parent.ariaBusy = "true";
    const content = await loading;
    if (latest !== loading) return false;
    parent.ariaBusy = null;
    fill(parent, content);
    return true;
  };
}
