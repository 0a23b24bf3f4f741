/**
 * Where a Keyv's entries lie in the store.
 *
 * They are in the sub-store `keyv`, under `namespace:key`. The namespace is escaped, so that none is a prefix of
 * another's keys. Firkin 0.1 kept them outside any sub-store and did not escape it. Those legacy entries are still read,
 * and the first write to a key removes its legacy entry.
 */
import { ignoringFailure, isObject } from '@firkin/base'

const SUB_STORE = '!keyv!'
/**
 * Keyv 4 and 5 put `namespace:` before each key, unless `useKeyPrefix` is off, and want it back from an iterator in the
 * same form. They do not tell the adapter which they do, so a key that came without the prefix is stored with this mark.
 */
const UNPREFIXED = '\0'
/** How the JSON of `{ value, expires }` begins. Either may be left out, and a serializer may sort them. */
const ENVELOPE_START = /^\{\s*("value":|"expires":|\})/

/** The keys under which one entry may be stored. */
export interface EntryKeys {
  /** A write goes to the first. Keyv 6 has a second, for what Keyv 5 stored with `useKeyPrefix` off. */
  current: string[]
  legacy: string[]
}

/** The layout of one namespace, which is `''` for a Keyv that has none. */
export class Layout {
  readonly prefix: string
  readonly legacyPrefix: string
  /** Unknown until the Keyv's first write. */
  private serializer: 'default' | 'custom' | 'none' | undefined

  constructor(
    readonly namespace: string,
    readonly isKeyv6: boolean,
  ) {
    this.prefix = `${SUB_STORE}${namespace.replaceAll('%', '%25').replaceAll(':', '%3A')}:`
    this.legacyPrefix = namespace && `${namespace}:`
  }

  keysOf(keyvKey: string): EntryKeys {
    const suffixes = this.suffixesOf(keyvKey)
    return {
      current: suffixes.map((suffix) => this.prefix + suffix),
      legacy: suffixes.map((suffix) => this.legacyPrefix + suffix),
    }
  }

  /** The key to give Keyv, for what follows either prefix in a stored key. */
  keyvKeyOf(suffix: string): string {
    if (!this.namespace) return suffix
    if (!suffix.startsWith(UNPREFIXED)) return this.isKeyv6 ? suffix : this.legacyPrefix + suffix
    const key = suffix.slice(UNPREFIXED.length)
    return this.isKeyv6 && key.startsWith(this.legacyPrefix) ? key.slice(this.legacyPrefix.length) : key
  }

  /** Learns from a value that the Keyv writes which serializer it has. */
  noteWrite(value: unknown): void {
    if (typeof value === 'string') this.serializer = ENVELOPE_START.test(value) ? 'default' : 'custom'
    else this.serializer = value instanceof Uint8Array ? 'custom' : 'none'
  }

  /**
   * Whose the data under a legacy key is, since the program's own keys lie there too. What is `'doubtful'` is read, and
   * is replaced or deleted by its key, but is never cleared.
   */
  ownerOf(key: string, value: unknown): 'keyv' | 'doubtful' | 'other' {
    const isText = typeof value === 'string'
    if (!this.namespace) {
      // Every key of the store could be this Keyv's, so only an envelope outside the sub-stores is taken for its entry.
      if (/^![^!]+!/.test(key) || !isEnvelope(isText ? parseJson(value) : value)) return 'other'
      if (!isText) {
        // A Keyv that does not serialize always passes `expires`, if only as `undefined`.
        if (!('expires' in (value as object))) return 'other'
        if (this.serializer !== 'none') return this.serializer ? 'other' : 'doubtful'
      }
      // The key may begin with another Keyv's namespace.
      return key.includes(':') ? 'doubtful' : 'keyv'
    }
    if (isEnvelope(isText ? parseJson(value) : value)) return 'keyv'
    // A custom serializer may have made any text or bytes.
    if (!isText && !Buffer.isBuffer(value)) return 'other'
    if (!this.serializer) return 'doubtful'
    return this.serializer === 'custom' ? 'keyv' : 'other'
  }

  private suffixesOf(key: string): string[] {
    const prefix = this.legacyPrefix
    if (!prefix) return [key]
    const hasPrefix = key.startsWith(prefix)
    if (!this.isKeyv6)
      return [hasPrefix && key[prefix.length] !== UNPREFIXED ? key.slice(prefix.length) : UNPREFIXED + key]
    // Keyv 6 never adds the prefix. Its keys go where Keyv 5 puts them by default.
    const first = key.startsWith(UNPREFIXED) ? UNPREFIXED + prefix + key : key
    return hasPrefix ? [first] : [first, UNPREFIXED + key]
  }
}

/** Keyv stores each value as `{ value, expires }`. */
function isEnvelope(data: unknown): boolean {
  if (!isObject(data) || !('value' in data)) return false
  return Object.keys(data).every((name) => name === 'value' || name === 'expires')
}

function parseJson(text: string): unknown {
  return ENVELOPE_START.test(text) ? ignoringFailure<unknown>(() => JSON.parse(text)) : undefined
}
