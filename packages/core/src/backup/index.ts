/** Copies of a store, taken while it is written: directories and archives. */
export { readArchive, type StoredFile, unusableSource } from './archive.js'
export { backup, type Destination } from './backup.js'
export { Meter } from './meter.js'
export type { Past } from './past-copy.js'
export { storedFile } from './stored-files.js'
export { fillAnew, leftoversIn } from './target.js'
