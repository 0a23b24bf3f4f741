/** Keys of the store that its sub-stores have too. The last two are the tuples ['a'] and ['a', true]. */
export const SUB_STORE_KEYS = ['!s!', '!s!a', '!s!!t!\x02a\0', '!s!!t!\x02a\0\x06']

const TUPLES = new Map([
  [SUB_STORE_KEYS[2], ['a']],
  [SUB_STORE_KEYS[3], ['a', true]],
])

/** A way to one of the store's keys: a sub-store, if it is in one, and its key there. */
export function routeTo(store, key) {
  if (!key.startsWith('!s!')) return { key }
  const sub = store.sub('s')
  if (!TUPLES.has(key)) return { sub, key: key.slice('!s!'.length) }
  return { sub: sub.sub('t', { keyEncoding: 'tuple' }), key: TUPLES.get(key) }
}

/** Makes a call on a key through its sub-store. `target` is the store, or a transaction of it. */
export function through(store, target, call, storedKey, ...rest) {
  const { sub, key } = routeTo(store, storedKey)
  const view = !sub ? target : target === store ? sub : target.in(sub)
  return view[call](key, ...rest)
}
