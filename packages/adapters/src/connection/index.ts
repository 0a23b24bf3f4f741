/** What the adapters other than Level's share: how they open a store, and how they keep any string in it as a key. */
export { Connection } from './connection.js'
export { type AdapterOpenOptions, type AdapterOptions, type AdapterSite, optionsOf } from './options.js'
export { type KeyChange, StringKeyStore, type Write } from './string-key-store.js'
