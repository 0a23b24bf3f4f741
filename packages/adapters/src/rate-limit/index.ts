/** `firkin/rate-limit`. Whatever is exported here is supported for good. */
export { FirkinRateLimitStore } from './store.js'
