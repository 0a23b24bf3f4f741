import type { OpenMode } from './file-system.js'
import {
  type Bytes,
  EncryptedBytes,
  type EncryptionKey,
  FramedBytes,
  type ReadableBytes,
  readBytes,
  WRAPPER_BYTES,
} from './layers/index.js'

/** How a file may be stored. It is encrypted if there is a key. Whether it is compressed, its own header says. */
export interface Storage {
  key: EncryptionKey | undefined
  mayBeCompressed: boolean
}

/** What lies between a file's bytes on the disk and its plain contents. A plain file has none of these. */
export interface Layers {
  encrypted?: EncryptedBytes
  /** Reads a compressed file, frame by frame. It lies above `encrypted`, since what is encrypted does not shrink. */
  framed?: FramedBytes
  /**
   * Stands in for an encrypted file that was opened while still empty, so that the encryption header which is written
   * later is never read as contents.
   */
  blank?: ReadableBytes
}

/** Finds the layers of a file that was just opened. Throws `FIRKIN_WRONG_ENCRYPTION_KEY` if the key does not fit the file. */
export function layersOf(disk: Bytes, mode: OpenMode, { key, mayBeCompressed }: Storage): Layers {
  if (mode === 'create') return { encrypted: key && EncryptedBytes.create(disk, key) }
  if (!key && !mayBeCompressed) return {}
  const head = readBytes(disk, 0, WRAPPER_BYTES)
  if (key && head.length === 0) return { blank: emptyBytes(disk.path) }
  const encrypted = EncryptedBytes.open(disk, head, key)
  if (!mayBeCompressed) return { encrypted }
  const framed = FramedBytes.open(
    encrypted ?? disk,
    encrypted ? readBytes(encrypted, 0, WRAPPER_BYTES) : head,
  )
  return { encrypted, framed }
}

function emptyBytes(path: string): ReadableBytes {
  return { path, size: () => 0, read: () => 0, readAsync: () => Promise.resolve(0) }
}
