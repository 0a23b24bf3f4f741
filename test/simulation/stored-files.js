// Reads an encrypted file by docs/format.md alone, without the engine.
import { createDecipheriv, hkdfSync } from 'node:crypto'

export const ENVELOPE_BYTES = 4160

export function decrypt(bytes, key) {
  const derived = Buffer.from(hkdfSync('sha256', key, bytes.subarray(12, 44), 'firkin file', 48))
  if (!derived.subarray(32).equals(bytes.subarray(44, 60))) throw new Error('The file has another key.')
  const cipher = createDecipheriv('aes-256-ctr', derived.subarray(0, 32), Buffer.alloc(16))
  return cipher.update(bytes.subarray(ENVELOPE_BYTES))
}

/** A file's plain contents. */
export function unwrap(bytes, key) {
  return key ? decrypt(bytes, key) : bytes
}
