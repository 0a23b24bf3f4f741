/** `firkin/keyv`. Whatever is exported here is supported for good. */
export { KeyvFirkin } from './adapter.js'
