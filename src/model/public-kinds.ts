// The kinds of column that a shop window shows. A name must be of such a kind as a whole: `price` is, and
// `cost_price` and `Price (wholesale)` are not.

/** A pattern for any one of the words, which may be patterns too. */
const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;

/** What a name may start with, and be of the same kind. */
const OF_THE_ITEM = anyOf(`
  product prod item variant article listing post page book movie film show anime manga game app track song album
  episode podcast video course recipe news job event business restaurant hotel place venue beer wine joke
  artikel produkt produit producto produto prodotto attributes? main primary secondary featured display`);
/** And what it may end with: a number, a language, a unit or a currency. */
const ENDING = anyOf(`
  \\d html text list en de fr es it nl pt english japanese k?g grams lbs? oz [cm]m in ml min minutes
  usd eur gbp cad aud nzd chf jpy cny inr brl mxn sek nok dkk pln czk`);

const ADDRESS = anyOf("url uri link href src path");
const DATE = anyOf(`
  date year published publish publication pub released? created added updated modified posted launch aired premiered`);

const KINDS = {
  id: "id sku handle slug urlhandle urlkey barcode gtin ean upc isbn asin mpn gtinupceanorisbn artikelnummer (imdb|tmdb)id",
  title: `(original|short|full|sub|seo|meta|english|japanese)?(title|name) label headline tagline
    titel titre titulo titolo nom nombre nome naam bezeichnung название 标题 名称 商品名 タイトル`,
  categories: `(sub|googleproduct)?(categor(y|ies)|genres?|department|collections?|type|class|section)(name|path)? listedin
    tags? keywords? topics? themes? subjects? kategorien? categori[ae]s? generos? schlagworter etiquettes? etiquetas?
    категория жанр 分类 类别 カテゴリー?`,
  description: `(short|long|full|seo|meta)?desc(ription)? body summary overview synopsis plot abstract excerpt blurb
    features highlights (kurz)?beschreibung descripcion descricao descrizione (be|om)schrijving описание 描述`,
  image: `(additional|base|small|large|cover|thumbnail)?(image|img|photo|picture|cover|poster|thumb(nail)?)s?\\d?${ADDRESS}?s?[sml]?
    imagealt(text)? bild(er)? imagen(es)? image[mn]s? immagin[ei] afbeelding(en)? fotos? изображение 图片`,
  link: "(canonical|external|mobile|imdb)?(url|link|href) permalink lien enlace ссылка 链接",
  price: `(unit|current|selling|sales?|retail|regular|list|special|offer|discounted|original|compareat)?price(incl?(vat|tax))?
    msrp rrp (price)?currency(code)? (is)?onsale (verkaufs|angebots|regularer)?preis prix precio preco prezzo prijs
    wahrung devise moneda цена 价格 価格`,
  // How many are left tells a rival how many were sold.
  availability: `(is)?(instock|outofstock|soldout|available(forsale)?) availability stockstatus
    verfugbar(keit)? vorratig lieferbar auflager disponible disponibilite disponibilidade? enstock наличие`,
  maker: `(brands?|vendor|manufacturer|maker|designer|publishers?|studios?|series|authors?|artists?|directors?|writers?)(name)?
    cast actors? narrator illustrator marke hersteller marque marca merk auteur autor(es?)? autore verlag бренд автор 品牌 作者`,
  looks: `colou?rs? sizes? materials? fabric pattern style fit gender agegroup condition flavou?r scent ingredients allergens
    vegan vegetarian organic glutenfree (is)?(new|featured) weight width height length depth dimensions option\\d(name|value)
    farbe gro(ss|ß|ess)e gewicht couleur taille poids matiere talla tamanho cor colore taglia kleur maat цвет размер 颜色 尺寸`,
  work: "languages? format edition binding pages pagecount duration runtime episodes season platforms? (average|avg|age)?rating",
  date: `${DATE}(at|on|date|year)? (date|year)(of)?${DATE} datum jahr annee fecha ano anno jaar год дата 年份`,
};

const PUBLIC_KIND = new RegExp(`^${OF_THE_ITEM}{0,2}${anyOf(Object.values(KINDS).join(" "))}${ENDING}{0,3}$`, "u");

/** It goes by the name alone, whatever its case, accents, spaces and punctuation. */
export function isPublicKind(name: string): boolean {
  const key = name
    .replace(/^g:/, "")
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
  return PUBLIC_KIND.test(key);
}
