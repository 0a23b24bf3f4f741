import { fork } from 'node:child_process'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { times } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { Browser } from './http.js'

async function startServer(directory) {
  const child = fork(new URL('express-server.js', import.meta.url), [directory], { execArgv: [] })
  const exited = once(child, 'exit')
  const kill = async () => void (await Promise.all([exited, child.kill('SIGKILL')]))
  onTestFinished(kill)
  const [origin] = await once(child, 'message')
  return { origin, kill }
}

test('two Express processes on one directory share a login and a limit, also after one is killed @long', async () => {
  const directory = scratchDirectory()
  const [owner, other] = await Promise.all(times(2, () => startServer(directory)))
  const browser = new Browser()
  const hit = ({ origin }) => new Browser().visit(`${origin}/limited`)
  const numbers = async (hits) =>
    (await Promise.all(hits))
      .filter(({ status }) => status === 200)
      .map(({ text }) => Number(text))
      .sort((a, b) => a - b)

  // The first to use the directory owns it.
  for (const [index, [here, there]] of times(6, (index) =>
    index % 2 ? [other, owner] : [owner, other],
  ).entries()) {
    await browser.visit(`${here.origin}/login?user=user-${index}`)
    expect(await browser.read(`${there.origin}/whoami`)).toBe(`user-${index}`)
  }
  expect(await numbers(times(30, (index) => hit(index % 2 ? other : owner)))).toEqual(
    times(30, (index) => index + 1),
  )

  const inFlight = times(10, () => hit(other))
  await owner.kill()
  expect(await numbers(inFlight)).toEqual(times(10, (index) => index + 31))
  const successor = await startServer(directory)
  for (const { origin } of [other, successor]) expect(await browser.read(`${origin}/whoami`)).toBe('user-5')
  expect(await numbers(times(30, (index) => hit(index % 2 ? other : successor)))).toEqual(
    times(10, (index) => index + 41),
  )
})
