/** How each kind of value is encoded. */
export { entryOf } from './entry.js'
export { ValueCodec } from './value-codec.js'
