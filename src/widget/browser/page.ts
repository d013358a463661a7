// What the page has said, through a call or on any of its lists: whether the visitor agrees, and who they are.

/** The lists that are in the document. */
export const lists: Set<HTMLElement> = new Set();

/** What `consent` was last called with. It overrides the attribute. */
let said: boolean | undefined;

/** Templates write values such as "false" or "null" where HTML would leave the attribute out, so only these are a yes. */
export const isOn = (list: Element, name: string): boolean => /^(true|1|yes|)$/i.test(list.getAttribute(name) ?? "0");

export const hasConsent = (): boolean => said ?? [...lists].some((list) => isOn(list, "consent"));

export function setConsent(agrees: boolean): void {
  said = agrees;
}

export interface Credentials {
  user: string;
  token: string;
}

export function customer(): Credentials | undefined {
  for (const list of lists) {
    const [user, token] = [list.getAttribute("user"), list.getAttribute("token")];
    if (user && token) return { user, token };
  }
}
