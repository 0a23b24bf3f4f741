import { type File, type Folder, PIECE_BYTES } from '@firkin/files'

export type Items<T> = AsyncIterable<T> | Iterable<T>

/** A file as a disk has it. Its contents can be read once, before the next file, and each chunk is the reader's to keep. */
export interface StoredFile {
  name: string
  size: number
  contents: Items<Uint8Array>
}

/** A directory's file as the disk has it: neither decrypted nor inflated. */
export function storedFile(folder: Folder, name: string): StoredFile {
  const measured = folder.openAsStored(name)
  try {
    return { name, size: measured.size(), contents: contentsOf(folder, name) }
  } finally {
    measured.close()
  }
}

async function* contentsOf(folder: Folder, name: string): AsyncGenerator<Uint8Array, void> {
  const file = folder.openAsStored(name)
  try {
    yield* piecesOf((...call) => file.readAsync(...call))
  } finally {
    file.close()
  }
}

/** Reads a file to its end. Each piece is the caller's to keep. */
export async function* piecesOf(read: File['readAsync']): AsyncGenerator<Uint8Array, void> {
  for (let at = 0, count = PIECE_BYTES; count === PIECE_BYTES; at += count) {
    const piece = Buffer.allocUnsafe(PIECE_BYTES)
    count = await read(piece, 0, PIECE_BYTES, at)
    yield count < PIECE_BYTES ? Buffer.from(piece.subarray(0, count)) : piece
  }
}

/** Creates a file with durable contents. */
export function writePieces(folder: Folder, name: string, pieces: Items<Uint8Array>): Promise<void> {
  return folder.fill(name, async (file) => {
    let at = 0
    for await (const piece of pieces) {
      await file.writeAsync(piece, 0, piece.length, at)
      at += piece.length
    }
  })
}
