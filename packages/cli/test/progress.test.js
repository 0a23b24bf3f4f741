import { expect, onTestFinished, test, vi } from 'vitest'
import { newPath, run, storeWith } from './firkin.js'

const ERASE = '\r\x1b[K'

/** A backup has no index. From now on, all work seems to take long enough for a bar. */
async function slowStoreWithoutIndex() {
  const copy = newPath()
  await storeWith((store) => store.put('a', 'one').then(() => store.backup(copy)))
  let now = 0
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000))
  onTestFinished(() => clock.mockRestore())
  return copy
}

test.each([['get', 'a'], ['put', 'b', 'two'], ['merge']])(
  '%s shows the rebuild of an index, and leaves no trace of it',
  async (command, ...rest) => {
    const args = [command, await slowStoreWithoutIndex(), ...rest]
    const { status, err } = await run(args, { isTTY: true, env: { TERM: 'xterm' } })
    expect(err).toMatch(/Opening █+ 100% rebuilding the index: (\d+ B) of \1/)
    expect([status, err.endsWith(ERASE)]).toEqual([0, true])
  },
)

test('a program sees no bar', async () => {
  expect(await run(['get', await slowStoreWithoutIndex(), 'a'])).toMatchObject({ out: 'one\n', err: '' })
})
