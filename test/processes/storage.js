/** How a store of real processes keeps its files, by its seed. Each process works this out for itself. */
export function storageOf(seed) {
  return {
    compression: seed % 3 === 0,
    encryptionKey: seed % 4 === 0 ? Buffer.alloc(32, `key ${seed}`) : null,
  }
}
