import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open, run, storeWith } from './firkin.js'

const SECRET = 'xq7zzleak'

const filesWith = (directory, text) =>
  readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isFile() && readFileSync(join(directory, entry.name)).includes(text))
    .map(({ name }) => name)

/** The secret is in two versions of a value, in an index's entries, and in a partition that has been merged before. */
const storeWithSecret = (options) =>
  storeWith(
    async (store) => {
      const users = store.sub('users')
      await users.createIndex('byMail', ['mail'], { unique: true })
      await users.put('ada', { mail: `a.${SECRET}@example.com` })
      await Promise.all(
        Array.from({ length: 200 }, (_, at) => users.put(`user${at % 150}`, { mail: `user${at}` })),
      )
      await store.merge()
      await users.put('ada', { mail: `b.${SECRET}@example.com` })
    },
    { partitionSize: 4096, ...options },
  )

test.each([false, true])(
  'delete and merge leave a value in no file, those of the index included (beside a service: %s)',
  async (isBeside) => {
    const directory = await storeWithSecret()
    const service = isBeside ? await open(directory, { shared: true }) : undefined
    onTestFinished(() => service?.close())
    expect(filesWith(directory, SECRET)).toEqual(
      expect.arrayContaining([expect.stringMatching(/^values/), expect.stringMatching(/^keys/)]),
    )
    await run(['delete', directory, 'ada', '--sub', 'users'])
    expect((await run(['merge', directory])).status).toBe(0)
    expect(filesWith(directory, SECRET)).toEqual([])
  },
)

test('with history, a merge erases a value once its deletion is older than the limit @long', async () => {
  const directory = await storeWithSecret({ history: { age: 60_000 } })
  await run(['delete', directory, 'ada', '--sub', 'users'])
  await run(['merge', directory])
  expect(filesWith(directory, SECRET)).not.toEqual([])
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000)
  onTestFinished(() => now.mockRestore())
  await run(['merge', directory])
  expect(filesWith(directory, SECRET)).toEqual([])
})
