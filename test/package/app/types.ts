// Compiled as an ES module and as CommonJS. Were a type missing or `any`, an expected error would not occur.
import { FirkinError, open, type Stats, type Store, verify } from 'firkin'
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
