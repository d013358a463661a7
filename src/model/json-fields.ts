/** The fields of a JSON text, unchecked. Text that is not JSON has none. */
export function fieldsOf<Fields>(text: string): Partial<Fields> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
