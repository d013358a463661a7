const MOST_BYTES = 32 * 2 ** 20;
const MOST_MILLISECONDS = 1000;

/**
 * Reads and drops the body of a refused request, within bounds. Otherwise workerd closes the connection, and a client
 * that is still sending sees a broken pipe in place of the refusal.
 */
export async function discardBody({ body }: Request): Promise<void> {
  if (!body || body.locked) return;
  const reader = body.getReader();
  const timer = setTimeout(() => reader.cancel().catch(() => {}), MOST_MILLISECONDS);
  try {
    for (let bytes = 0; bytes <= MOST_BYTES; ) {
      const { done, value } = await reader.read();
      if (done) return;
      bytes += value.length;
    }
  } catch {
    // The client has left, or the time is up. The refusal stands either way.
  } finally {
    clearTimeout(timer);
  }
}
