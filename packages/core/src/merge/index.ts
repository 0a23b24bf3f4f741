/** Getting disk space back: merges and compression, and when they run. */
export { Compressor } from './compressor.js'
export { Maintenance } from './maintenance.js'
export { Merger } from './merger.js'
export { isWithin, MergePolicy } from './policy.js'
export { type OutputCompressor, Round } from './round.js'
