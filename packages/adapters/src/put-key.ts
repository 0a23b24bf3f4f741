/**
 * The store refuses a put under text that begins `!name!`, since that is a sub-store's key, but takes the same key as
 * bytes. An adapter must take every key, and Level's sublevels are made of such keys.
 */
export function asPutKey(key: string): string | Buffer {
  return key[0] === '!' ? Buffer.from(key) : key
}
