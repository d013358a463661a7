// The names that the columns of orders and clicks go by. Each list runs from the surest name to the least sure.
import { headerKey, plainName } from "./column-names.ts";
import { eventExportOf } from "./event-exports.ts";
import type { Table } from "./formats/table.ts";

const ORDER =
  "order|salesorder|invoice|transaction|trans|txn|basket|receipt|bill|purchase|sale|bestell|rechnungs?|commande|pedido";
const ID = "id|uuid|key|token";
const NUMBER = "number|num|no|nr|nummer|code|name|ref|reference";

const PATTERNS = {
  order: [
    new RegExp(`^(${ORDER})(${ID})$`),
    new RegExp(`^(${ORDER})(${NUMBER})$`),
    /^(order|invoice|transaction|basket|receipt|tid)$/,
  ],
  session: [new RegExp(`^(ga|user|web)?session(${ID})?$`), /^(visit|cart)(id|token)$/],
  anonymous: [
    new RegExp(`^(anonymous|anon|userpseudo|pseudo|cookie|guest|distinct|domainuser)(user)?(${ID})$`),
    /^(full)?visitor(id)?$|^(ga)?clientid$/,
    /^(device|browser)id$/,
  ],
  email: [/^(customer|user|buyer|client|guest|contact|billing|order|member|kunden)?e?mail(address|adresse)?$/],
  type: [
    /^(event|interaction|behaviou?r|action|activity)(type|name|kind)$/,
    /^(event|interaction|behaviou?r|action|activity|(transaction|order|document)type)$/,
    /^(type|kind)$/,
  ],
  quantity: [
    /^(line|lineitem|item|product|order)?(quantity|qty)(ordered|sold|purchased)?$/,
    /^(units|menge|anzahl|quantite|cantidad|quantidade)$/,
  ],
  returned: [/^(refunded|returned|return|refund)(quantity|qty)$|^(quantity|qty)(refunded|returned)$/],
  userAgent: [/useragent(string|raw)?$/, /^(http)?ua$/],
  /** Ids of a line of an order, which are not those of its product. */
  line: [
    new RegExp(
      `^(orderitem|orderline|orderlineitem|lineitem|line|orderdetail|orderproduct|invoiceline|cartitem)(${ID}|${NUMBER.replace("|name", "")})$`,
    ),
  ],
  /** Columns that may say that a sale did not stand. */
  status: [
    /^(order|financial|displayfinancial|payment|post|line|item|lineitem|return|refund|fulfill?ment|lineitemfulfillment)?status$|^orderstate$/,
    /^(is|was)?(cancell?ed|returned|refunded|voided)(at|on|date)?$/,
  ],
} satisfies Record<string, RegExp[]>;

export type EventRole = keyof typeof PATTERNS;

/** Objects that only wrap an event's fields. */
const WRAPPER = /^(properties|event_properties|payload|data|event_params)\./;

/** The columns whose names fit the role, the surest first. */
export function columnsNamed(role: EventRole, names: string[]): number[] {
  const plain = names.map(plainName);
  const found = PATTERNS[role].flatMap((pattern) => [...plain.keys()].filter((column) => pattern.test(plain[column])));
  return [...new Set(found)];
}

/** The names to choose columns by: the table's own, or what a known tool or the table's shape means by them. */
export function usualNames({ names, usual }: Pick<Table, "names" | "usual">): string[] {
  const known = Object.entries(eventExportOf(names)?.columns ?? {});
  const renamed = new Map(known.map(([name, meant]) => [headerKey(name), meant]));
  return names.map((name, column) => renamed.get(headerKey(name)) ?? usual?.[column] ?? name.replace(WRAPPER, ""));
}
