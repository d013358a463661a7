// Which addresses a catalogue may give a page. Reading, the API and the widget all go by these.

/** A path, or an address on the web. Any other scheme, such as `javascript:`, is not. */
export const isWebLink = (text: string): boolean => !/^(?!https?:)[^/?#]*:/i.test(text);

/** The same, or a picture in a `data:` address. */
export const isWebImage = (text: string): boolean => /^(https?:|data:image\/|(?![^/?#]*:).)/i.test(text);
