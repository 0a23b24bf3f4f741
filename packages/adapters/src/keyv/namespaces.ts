const ADDED = '\0'
/** Keyv 5's, where its entries are. Keyv 6 has none, and would otherwise clear the whole store. */
const DEFAULT_NAMESPACE = 'keyv'

/** Where the keys that Keyv passes lie in the store. */
export interface Layout {
  storeKey(key: string): string
  /** Where else the entry may be, if an earlier Keyv wrote it. */
  formerKey(key: string): string | undefined
  /** What the keys of a namespace start with, if anything. */
  prefixOf(namespace: string | undefined): string | undefined
  /** The reverse of both, for a key with that prefix. */
  keyvKey(stored: string, namespace: string | undefined): string
}

/**
 * Keeps each namespace's keys under `namespace:`, where `clear` and iteration find them. Keyv 4 and 5 add that prefix
 * themselves, unless `useKeyPrefix` is off, and do not tell the adapter which they do. So a key that comes without
 * one gets it here, with a mark that says to take it off again.
 */
export class Namespaces implements Layout {
  current: string | undefined
  /** Of every namespace so far, since several Keyvs may share an adapter that knows only the last one's. */
  private readonly prefixes = new Set<string>()

  enter(namespace: string | undefined): void {
    this.current = namespace
    if (namespace) this.prefixes.add(`${namespace}:`)
  }

  storeKey(key: string): string {
    if (!this.current) return key
    for (const prefix of this.prefixes) {
      if (key.startsWith(prefix) && key[prefix.length] !== ADDED) return key
    }
    return `${this.current}:${ADDED}${key}`
  }

  formerKey(): undefined {}

  prefixOf(namespace: string | undefined): string | undefined {
    return namespace ? `${namespace}:` : undefined
  }

  keyvKey(stored: string, namespace: string | undefined): string {
    return namespace ? without(`${namespace}:${ADDED}`, stored) : stored
  }
}

/** Keyv 6 never adds a prefix. Its keys go where Keyv 5 put them by default, and are also found where it did otherwise. */
export class BareKeys implements Layout {
  constructor(private readonly namespaces: Pick<Namespaces, 'current'>) {}

  storeKey(key: string): string {
    const prefix = this.prefixOf(this.namespaces.current)
    if (!prefix) return key
    return key.startsWith(ADDED) ? prefix + ADDED + prefix + key : prefix + key
  }

  formerKey(key: string): string | undefined {
    const prefix = this.prefixOf(this.namespaces.current)
    return !prefix || key.startsWith(prefix) ? undefined : prefix + ADDED + key
  }

  prefixOf(namespace = DEFAULT_NAMESPACE): string | undefined {
    return namespace ? `${namespace}:` : undefined
  }

  keyvKey(stored: string, namespace: string | undefined): string {
    const prefix = this.prefixOf(namespace)
    return prefix ? without(prefix, without(prefix + ADDED, stored)) : stored
  }
}

function without(prefix: string, key: string): string {
  return key.startsWith(prefix) ? key.slice(prefix.length) : key
}
