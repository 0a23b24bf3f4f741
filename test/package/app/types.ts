// Compiled as an ES module and as CommonJS. Were a type missing or `any`, an expected error would not occur.
import {
  type Change,
  FirkinError,
  type KeyInput,
  open,
  type Range,
  type Stats,
  type Store,
  type SubStore,
  verify,
} from 'firkin'
import { type LogRecord, Scanner } from 'firkin/record'

export async function use(): Promise<[Stats, LogRecord[], boolean]> {
  await using db: Store<{ name: string }> = await open('./data', { merge: { auto: false } })
  await db.put('user:1', { name: 'Ada' })
  // @ts-expect-error The value has the wrong type.
  await db.put('user:1', { name: 1 })
  // @ts-expect-error The key may be absent.
  db.get('user:1').name.trim()
  // @ts-expect-error There is no such option.
  await open('./data', { synced: true })
  // @ts-expect-error There is no such code.
  db.on('warning', (error) => error instanceof FirkinError && error.code === 'FIRKIN_NONSENSE')
  // @ts-expect-error A path is needed.
  Scanner.open(1)
  return [db.stats(), [...Scanner.open('values.1')], (await verify('./data')).ok]
}

interface User {
  name: string
}

export async function stateKeys(): Promise<unknown[]> {
  const db = await open<User, string>('./data')
  const events = db.sub<number, [device: string, time: number]>('events', { keyEncoding: 'tuple' })
  const users = db.sub<User, `user:${string}`>('users')
  await events.put(['device-7', Date.now()], 1)
  // @ts-expect-error The key has the wrong parts.
  await events.put([Date.now(), 'device-7'], 1)
  // @ts-expect-error A tuple is needed, even where no type is stated.
  db.sub('events', { keyEncoding: 'tuple' }).get('device-7')
  // @ts-expect-error The value has the wrong type.
  await db.transaction((tx) => tx.in(users).put('user:1', 1))
  await db.batch([
    { type: 'put', key: 'k', value: { name: 'Ada' } },
    { type: 'put', sub: events, key: ['device-7', 1], value: 1 },
  ])
  // @ts-expect-error Without a sub-store, the value is the store's.
  await db.batch([{ type: 'put', key: 'k', value: 1 }])
  for await (const change of users.changes({ prefix: 'u' }))
    if (change.type === 'put') change.value.name.trim()
  const general: [Store<User>, SubStore<User>] = [db, users]
  return [
    general,
    [...db.keys()].map((key) => key.startsWith('user:')),
    [
      ...db
        .snapshot()
        .in(events)
        .keys({ prefix: ['device-7'] }),
    ].map(([, time]) => time.toFixed()),
    (await open<User>('./tuples', { keyEncoding: 'tuple' })).count({ gte: ['a', 1n, true] }),
    (await users.take('user:1'))?.name,
  ]
}

export function nameIn(change: Change<User>): string {
  // @ts-expect-error A delete has no value.
  change.value.name.trim()
  return change.type === 'put' ? change.value.name : (change.value?.name ?? '')
}

/** Where no key type is stated, keys are what they always were. */
export async function leaveKeys<V>(db: Store<V>, key: KeyInput, range: Range): Promise<Change<V>[]> {
  await (await open('./data', { keyEncoding: 'binary' })).put(key, db.get(range.prefix ?? key))
  const changes: Change<V>[] = []
  for await (const change of db.changes({ prefix: key }))
    changes.push({ ...change, key: change.key.toString('hex') })
  return changes
}

interface Post {
  title: string
  at: Date
  tags: string[]
  author?: { email: string | null }
  reply?: Post
}

/** A field of an index is one of the value's, where that has a type. */
export async function indexPosts(db: Store): Promise<unknown[]> {
  const posts = db.sub<Post, string>('posts')
  await posts.createIndex('all', ['at', 'tags', 'author.email', 'reply.reply.title'], { unique: true })
  // @ts-expect-error The field is misspelt.
  await posts.createIndex('misspelt', ['author.emial'])
  // @ts-expect-error A path does not lead into a Date.
  await posts.createIndex('too deep', ['at.getTime'])
  await db.createIndex('untyped', ['any.path'])
  await db.batch([{ type: 'delete', sub: posts, key: 'old' }])
  const { entries, cursor } = posts.index('all').page({ prefix: [new Date(), null], cursor: null })
  const first = await db.transaction((tx) => tx.in(posts).index('all').get([])?.title)
  return [entries.map(([key, { title }]) => key.trim() + title), cursor?.length, first?.length]
}
