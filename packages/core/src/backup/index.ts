/** Copies of a store, taken while it is written: directories and archives. */
export { readArchive, unusableSource } from './archive.js'
export { backup, type Destination } from './backup.js'
export { EpochWriter } from './epoch-writer.js'
export { Meter } from './meter.js'
export type { Past } from './past-copy.js'
export { storedFile, type StoredFile, writePieces } from './stored-files.js'
export { fillAnew, leftoversIn } from './target.js'
