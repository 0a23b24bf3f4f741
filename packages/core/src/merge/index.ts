/** Getting disk space back: merges and compression, and when they run. */
export { Compressor } from './compressor.js'
export { Housekeeping } from './housekeeping.js'
export { Merger } from './merger.js'
export { isWithin, Prospects } from './policy.js'
export { type Finishing, Round } from './round.js'
