// What is known of each tool's exports. Columns that are not named here are still found by the usual names.

export interface EventExport {
  /** Columns that only this tool has all of. */
  marks: string[];
  /** The usual name of each column that would otherwise be missed or misread. An empty one leaves the column out. */
  columns: Record<string, string>;
  /** Keys of its JSON that the first rows may lack, since most events have no product or no signed-in user. */
  rareKeys?: string[];
}

export const EVENT_EXPORTS: Record<string, EventExport> = {
  "Shopify's orders": {
    marks: ["Name", "Lineitem quantity"],
    columns: {
      Name: "order_id",
      "Created at": "timestamp",
      "Lineitem name": "product_name",
      "Lineitem price": "product_price",
      Vendor: "product_brand",
      // The till, not the buyer's device.
      "Device ID": "",
    },
  },
  "Shopify's Admin API": {
    marks: ["financial_status", "order_number", "app_id"],
    // The user is a member of staff, and the device a till.
    columns: { user_id: "", device_id: "", app_id: "" },
    rareKeys: ["customer.id"],
  },
  "WooCommerce's REST API": {
    marks: ["order_key", "date_created_gmt"],
    columns: { date_created_gmt: "timestamp", order_key: "", transaction_id: "" },
  },
  "Google Analytics 4 in BigQuery": {
    marks: ["user_pseudo_id", "event_name"],
    columns: { "ecommerce.transaction_id": "order_id" },
    rareKeys: ["user_id", "items", "ecommerce.transaction_id"],
  },
  Segment: {
    marks: ["anonymousId", "type"],
    columns: {
      "properties.name": "product_name",
      "properties.category": "product_category",
      "properties.brand": "product_brand",
      "properties.url": "product_url",
      "properties.image_url": "product_image",
      // Only reviews have one, and the other events are the most of what there is to learn from.
      "properties.rating": "",
    },
    rareKeys: [
      "userId",
      "event",
      ..."product_id sku name quantity order_id products".split(" ").map((key) => `properties.${key}`),
    ],
  },
};

/** Google Analytics keeps these in a list of keys and values. */
export const KEYED_LISTS: Record<string, string[]> = { event_params: ["ga_session_id"] };

/** Where an order of Shopify's Admin API says how many of each line were refunded. */
export const REFUNDS = { column: "refunds", lines: "refund_line_items", line: "line_item_id", quantity: "quantity" };

export type ProductField =
  | "group"
  | "parent"
  | "id"
  | "sku"
  | "barcode"
  | "title"
  | "description"
  | "brand"
  | "image"
  | "link"
  | "price"
  | "salePrice"
  | "stock"
  | "availability"
  | "tracker"
  | "oversell"
  | "published";

export interface ProductExport {
  /** Any one of these sets of columns tells the tool. */
  marks: string[][];
  /** The first of a field's names that has a value counts. Rows of one `group`, or a row and its `parent`, are one product. */
  fields: Partial<Record<ProductField, string[]>>;
  /** Columns with one category in a cell, and with several between commas. */
  categories?: string[];
  categoryLists?: string[];
  /** What an order calls a variant is its product's title, and then these. */
  options?: string[];
  /** The path of a product's page on the shop's own site, where the export has no link. */
  path?: { before: string; field: ProductField };
}

export const PRODUCT_EXPORTS: Record<string, ProductExport> = {
  // Shopify has renamed most columns, and still reads and writes both sets.
  "Shopify's products": {
    marks: [
      ["Handle", "Title", "Variant SKU"],
      ["Handle", "Title", "Variant Price"],
      ["URL handle", "Title"],
    ],
    fields: {
      group: ["Handle", "URL handle"],
      sku: ["Variant SKU", "SKU"],
      barcode: ["Variant Barcode", "Barcode"],
      title: ["Title"],
      description: ["Body (HTML)", "Description"],
      brand: ["Vendor"],
      image: ["Image Src", "Product image URL", "Variant Image", "Variant image URL"],
      price: ["Variant Price", "Price"],
      stock: ["Variant Inventory Qty", "Inventory quantity"],
      tracker: ["Variant Inventory Tracker", "Inventory tracker"],
      oversell: ["Variant Inventory Policy", "Continue selling when out of stock"],
      published: ["Status", "Published", "Published on online store"],
    },
    categories: ["Type", "Product Category"],
    options: ["Option1 Value", "Option2 Value", "Option3 Value"],
    path: { before: "/products/", field: "group" },
  },
  "WooCommerce's products": {
    marks: [
      ["Type", "Name", "Regular price"],
      ["Type", "Name", "SKU", "Parent"],
    ],
    fields: {
      parent: ["Parent"],
      id: ["ID"],
      sku: ["SKU"],
      barcode: ["GTIN, UPC, EAN, or ISBN"],
      title: ["Name"],
      description: ["Short description", "Description"],
      brand: ["Brands"],
      image: ["Images"],
      link: ["External URL"],
      price: ["Regular price"],
      salePrice: ["Sale price"],
      stock: ["Stock"],
      availability: ["In stock?"],
      published: ["Published"],
    },
    categoryLists: ["Categories"],
    path: { before: "/?post_type=product&p=", field: "id" },
  },
  "a Google Merchant feed": {
    marks: [
      ["id", "image_link"],
      ["id", "link", "availability"],
      ["id", "item_group_id"],
    ],
    fields: {
      group: ["item_group_id"],
      id: ["id"],
      sku: ["sku", "mpn"],
      barcode: ["gtin"],
      title: ["title"],
      description: ["description", "summary"],
      brand: ["brand"],
      image: ["image_link"],
      link: ["link"],
      price: ["price"],
      salePrice: ["sale_price"],
      availability: ["availability"],
    },
    categories: ["google_product_category"],
    categoryLists: ["product_type"],
  },
  "a table of variants": {
    marks: [
      ["sku", "parent_sku"],
      ["sku", "parent_id"],
      ["sku", "item_group_id"],
      ["sku", "product_id", "size"],
      ["sku", "product_id", "color"],
      ["sku", "product_id", "colour"],
      ["variant_id", "product_id"],
    ],
    fields: {
      parent: ["parent_sku", "parent_id"],
      group: ["item_group_id", "product_id"],
      id: ["id", "variant_id"],
      sku: ["sku"],
      barcode: ["barcode", "gtin", "ean", "isbn"],
      image: ["image", "image_url"],
      link: ["link", "url"],
      price: ["price"],
      stock: ["stock"],
      availability: ["in_stock", "availability"],
    },
  },
};

/** Columns of those exports that are the owner's secret: costs, notes to buyers, paid downloads and plug-ins' data. */
export const PRIVATE_PRODUCT_COLUMNS = /^(cost|auto.pricing|purchase note|download|meta:)|metafields/i;

/** Tools' names are matched whatever their case, spaces and punctuation. */
export function toolKey(name: string): string {
  return name
    .replace(/^g:/, "")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();
}

function hasAll(names: string[], marks: string[]): boolean {
  const keys = new Set(names.map(toolKey));
  return marks.every((mark) => keys.has(toolKey(mark)));
}

export function eventExportOf(names: string[]): EventExport | undefined {
  return Object.values(EVENT_EXPORTS).find(({ marks }) => hasAll(names, marks));
}

export function productExportOf(names: string[]): [name: string, ProductExport] | undefined {
  return Object.entries(PRODUCT_EXPORTS).find(([, { marks }]) => marks.some((set) => hasAll(names, set)));
}
