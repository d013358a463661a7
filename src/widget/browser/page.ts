// The page's lists, and the customer whom any of them names.

/** The lists that are in the document. */
export const lists: Set<HTMLElement> = new Set();

/** Templates write values such as "false" or "null" where HTML would leave the attribute out, so only these are on. */
export const isOn = (list: Element, name: string): boolean => /^(true|1|yes|)$/i.test(list.getAttribute(name) ?? "0");

export interface Credentials {
  user: string;
  token: string;
}

export function namedCustomer(): Credentials | undefined {
  for (const list of lists) {
    const [user, token] = [list.getAttribute("user"), list.getAttribute("token")];
    if (user && token) return { user, token };
  }
}
