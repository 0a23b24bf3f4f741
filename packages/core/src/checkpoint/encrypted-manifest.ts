/** An encrypted store's manifest has one field, in which the usual JSON is encrypted. Its first line stays plain. */
import { damaged, isObject } from '@firkin/base'
import { type EncryptionKey, notEncrypted, requireKeystream } from '@firkin/files'

export function encryptManifest(manifest: object, key: EncryptionKey): { encrypted: string[] } {
  const { keystream, label } = key.newKeystream()
  const ciphertext = keystream.apply(Buffer.from(JSON.stringify(manifest)), 0)
  return { encrypted: [label.toString('base64'), ciphertext.toString('base64')] }
}

/** For JSON whose CRC holds. Returns the JSON within, or `undefined` if the store is plain and has been given no key. */
export function decryptManifest(
  stored: unknown,
  key: EncryptionKey | undefined,
  path: string,
): string | undefined {
  if (!isObject(stored) || Object.keys(stored).join() !== 'encrypted') {
    if (key && isObject(stored) && !('encrypted' in stored)) throw notEncrypted(path)
    return undefined
  }
  const { encrypted } = stored
  if (
    !Array.isArray(encrypted) ||
    encrypted.length !== 2 ||
    encrypted.some((part) => typeof part !== 'string')
  )
    throw damaged(path, 0, 'unexpected contents')
  const [label, ciphertext] = (encrypted as string[]).map((part) => Buffer.from(part, 'base64'))
  return requireKeystream(key, label, path).apply(ciphertext, 0).toString()
}
