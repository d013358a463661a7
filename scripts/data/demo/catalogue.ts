// A generated catalogue of invented books. A title's words give its theme away, so a reader can judge any list.

interface Theme {
  categories: [genre: string, theme: string];
  /** Every opening with every ending makes a title. The titles with one ending are a series, in the order of their openings. */
  openings: string[];
  endings: string[];
}

/** Neighbours in this list share a genre, two by two. */
const THEMES: Theme[] = [
  {
    categories: ["Science fiction", "Space"],
    openings: ["Starship to", "The Last Orbit of", "Rockets over", "A Comet for", "The Moons of"],
    endings: ["Veltara", "Planet Oss", "Kyrion Nine", "the Far Nebula"],
  },
  {
    categories: ["Science fiction", "Robots"],
    openings: ["The Robot Who", "An Android", "Unit Seven", "The Machine That", "My Cyborg Aunt"],
    endings: ["Learned to Lie", "Forgot Tuesday", "Ran for Mayor", "Refused the Update"],
  },
  {
    categories: ["Crime", "Detectives"],
    openings: ["Murder at", "A Body at", "The Inspector Visits", "Poison at", "No Alibi at"],
    endings: ["Quillby Manor", "the Marrow Fair", "Saint Orrin's", "Thistlewick Halt"],
  },
  {
    categories: ["Crime", "Heists"],
    openings: ["Stealing", "Six Thieves and", "How to Rob", "The Getaway from", "A Tunnel under"],
    endings: ["the Zeller Vault", "the Diamond Express", "the Casino Marengue", "the Lesser Mint"],
  },
  {
    categories: ["Fantasy", "Dragons"],
    openings: ["The Dragon of", "Wyrmfire over", "Dragon Riders of", "The Last Wyvern of", "A Dragon's Egg for"],
    endings: ["Emberhollow", "Karrowmere", "the Ashen Peaks", "Queen Ysolt"],
  },
  {
    categories: ["Fantasy", "Wizards"],
    openings: ["The Wizard's", "A Witch's", "The Sorcerer's", "The Young Mage's", "The Enchanter's"],
    endings: ["Borrowed Wand", "Worst Spell", "Talking Grimoire", "Leaking Cauldron"],
  },
  {
    categories: ["Romance", "Regency"],
    openings: ["The Duke Who Loved", "An Earl for", "A Waltz with", "The Viscount Courts", "A Scandal for"],
    endings: ["Miss Larkhaven", "Lady Primrose Vane", "the Vicar's Niece", "the Widow Ashcombe"],
  },
  {
    categories: ["Romance", "Holidays"],
    openings: ["Kisses in", "A Summer Wedding in", "Falling in Love in", "Two Hearts in", "A First Date in"],
    endings: ["Porto Lumina", "Seashell Cove", "Little Pebbleton", "the Lemon Groves"],
  },
  {
    categories: ["Cookery", "Baking"],
    openings: ["Sourdough", "Cakes", "Pies and Tarts", "Biscuits", "Buns and Scones"],
    endings: ["for Slow Sundays", "from a Tiny Oven", "without Fear", "by the Dozen"],
  },
  {
    categories: ["Cookery", "Suppers"],
    openings: ["Curries", "Noodles", "Soups and Stews", "Dumplings", "Roasts"],
    endings: ["for Tired Cooks", "in Nineteen Minutes", "from One Dented Pan", "for a Crowded Table"],
  },
  {
    categories: ["Adventure", "Sea"],
    openings: ["Sailing past", "Shipwrecked off", "The Pirates of", "Mutiny at", "A Whaler Bound for"],
    endings: ["Cape Sorrowgale", "the Brine Isles", "Gullet Reef", "Port Halyard"],
  },
  {
    categories: ["Adventure", "Mountains"],
    openings: ["Climbing", "Avalanche on", "Roped Together on", "The North Face of", "Base Camp below"],
    endings: ["Mount Skarn", "the Grimmelhorn", "Widow's Tooth", "Annukar"],
  },
];

export const THEME_COUNT: number = THEMES.length;

export interface Book {
  id: string;
  title: string;
  categories: string[];
  theme: number;
  /** The ending that its titles share. */
  series: string;
}

export const BOOKS: Book[] = THEMES.flatMap(({ categories, openings, endings }, theme) =>
  openings.flatMap((opening) =>
    endings.map((ending) => ({ title: `${opening} ${ending}`, categories, theme, series: ending })),
  ),
).map((book, index) => ({ id: String(index + 1), ...book }));

/** The other theme of the same genre. */
export function siblingTheme(theme: number): number {
  return theme ^ 1;
}
