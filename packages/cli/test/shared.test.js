import { writeFileSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { newPath, open, start } from './firkin.js'

test('put, delete, import and merge work beside a service that has the store open as shared', async () => {
  const directory = newPath()
  const service = await open(directory, { shared: true, merge: { auto: false } })
  onTestFinished(() => service.close())
  const firkin = async (command, ...args) => {
    const { child, ended } = start([command, directory, ...args, '--json'])
    const out = Buffer.concat(await child.stdout.toArray()).toString()
    expect((await ended).status).toBe(0)
    return out && JSON.parse(out)
  }
  for (let round = 0; round < 3; round++) await service.put('old', Buffer.alloc(100_000))
  await service.put('1', 'the service’s')

  await firkin('put', 'greeting', 'hello')
  await firkin('delete', 'old')
  expect([service.get('greeting'), service.has('old')]).toEqual(['hello', false])

  writeFileSync(`${directory}.csv`, 'id,name\n1,Ada\n2,Bo\n2,Cy\n')
  expect(await firkin('import', `${directory}.csv`, '--key', 'id', '--replace')).toMatchObject({
    stored: 3,
    repeated: 1,
    replaced: 1,
  })
  expect(service.get('2')).toMatchObject({ name: 'Cy' })

  expect((await firkin('merge')).reclaimedBytes).toBeGreaterThan(300_000)
  expect(service.stats()).toMatchObject({ merge: { completed: 1 }, shared: { isOwner: true } })
})

test('a key that the service writes during an import is no repeat, and one in the file is', async () => {
  const directory = newPath()
  const service = await open(directory, { shared: true })
  onTestFinished(() => service.close())
  const { child, ended } = start(['import', directory, '-', '--key', 'id'])
  child.stdin.write('[{"id":"a"},')
  await vi.waitUntil(() => service.has('a'), { timeout: 60_000 })
  await service.put('b', 'the service’s')
  child.stdin.write('{"id":"c"},')
  await vi.waitUntil(() => service.has('c'), { timeout: 60_000 })
  child.stdin.end('\n{"id":"b"},\n{"id":"a"}]')
  expect(await ended).toEqual({
    status: 2,
    err: expect.stringContaining('Line 3: An earlier row has the same key'),
  })
  expect(service.get('b')).toEqual({ id: 'b' })
})
