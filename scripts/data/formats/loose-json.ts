/** Strings in either kind of quotes, Python's constants, and whole numbers that a double would round. */
const TOKENS =
  /"[^"\\]*(?:\\.[^"\\]*)*"|u?'[^'\\]*(?:\\.[^'\\]*)*'|\bu(?=")|\b(?:True|False|None|NaN|nan)\b|(?<![\d.])-?\d{16,}(?![\d.eE])|,(?=\s*[\]}])/g;
const CONSTANTS: Record<string, string> = {
  True: "true",
  False: "false",
  None: "null",
  NaN: "null",
  nan: "null",
  u: "",
  ",": "",
};

/** Parses JSON, or the Python literal that many dumps hold instead. Long numbers become text. Undefined if neither. */
export function parseLoose(text: string): unknown {
  const strict = /[:,[]\s*-?\d{16}/.test(text) ? undefined : tryParse(text);
  return strict ?? tryParse(text.replace(TOKENS, asJson));
}

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function asJson(token: string): string {
  if (token in CONSTANTS) return CONSTANTS[token];
  if (/^[-\d]/.test(token)) return `"${token}"`;
  const body = token.slice(token.startsWith("u") ? 2 : 1, -1).replace(/\\x..|\\.|"/g, (part) => {
    if (part.startsWith("\\x")) return `\\u00${part.slice(2)}`;
    if (part === "\\'") return "'";
    return part === '"' ? '\\"' : part;
  });
  return `"${body}"`;
}
