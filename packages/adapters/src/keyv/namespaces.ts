import type { Range } from '@firkin/core'

const ADDED = '\0'

/**
 * Keeps each namespace's keys under `namespace:`, where `clear` and iteration find them. Keyv adds that prefix
 * itself, unless `useKeyPrefix` is off, and does not tell its adapter which it does. So a key that comes without
 * one gets it here, with a mark that says to take it off again.
 */
export class Namespaces {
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
}

/** The reverse of `storeKey`. */
export function keyvKey(stored: string, namespace: string | undefined): string {
  const added = `${namespace}:${ADDED}`
  return namespace && stored.startsWith(added) ? stored.slice(added.length) : stored
}

export function rangeOf(namespace: string | undefined): Range {
  return namespace ? { prefix: `${namespace}:` } : {}
}
