/** `firkin/unstorage`. Whatever is exported here is supported for good. */
export { firkinDriver as default, type FirkinDriverOptions } from './driver.js'
