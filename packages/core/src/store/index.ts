/** `open` and `Store`: the calls as users make them. */
export { open, openIn } from './open.js'
export { Scope, SCOPE } from './scope.js'
export { engines, Store, type StoreEvents } from './store.js'
