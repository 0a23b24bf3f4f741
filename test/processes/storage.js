import { join } from 'node:path'

/** The directories of a store that is killed, and of its copies. */
export function placesIn(directory) {
  return {
    store: join(directory, 'store'),
    backup: join(directory, 'backup'),
    replica: join(directory, 'replica'),
  }
}

/** How a store of real processes keeps its files, by its seed. Each process works this out for itself. */
export function storageOf(seed) {
  return {
    compression: seed % 3 === 0,
    encryptionKey: seed % 4 === 0 ? Buffer.alloc(32, `key ${seed}`) : null,
  }
}
