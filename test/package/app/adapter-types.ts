// Compiled as an ES module and as CommonJS, with the optional peers installed.
import { open } from 'firkin'
import type {} from 'firkin/jetstream'
import { KeyvFirkin } from 'firkin/keyv'
import { FirkinLevel } from 'firkin/level'
import { FirkinRateLimitStore } from 'firkin/rate-limit'
import { FirkinSessionStore } from 'firkin/session'
import type { KeyvStoreAdapter } from 'keyv'

export async function use(): Promise<[number | undefined, KeyvStoreAdapter]> {
  const db = new FirkinLevel<string, number>('./data', { valueEncoding: 'json', partitionSize: 4096 })
  await db.put('key', 1, { sync: true })
  await db.batch([{ type: 'del', key: 'key', sublevel: db.sublevel('sub') }], { sync: true })
  await db.batch().put('key', 2).write({ sync: true })
  // @ts-expect-error The value has the wrong type.
  await db.put('key', 'one')
  // @ts-expect-error Neither a directory nor a store.
  new KeyvFirkin(open('./cache'))
  new FirkinSessionStore((await open<string, string>('./data')).sub('tenant'), { name: 'logins' })
  new FirkinRateLimitStore('./data', { maxBytes: 2 ** 20 })
  // @ts-expect-error There is no such option.
  new FirkinSessionStore('./data', { prefix: 'sess:' })
  await db.approximateSize('a', 'z')
  return [await db.get('key'), new KeyvFirkin(await open<string>('./cache'))]
}
