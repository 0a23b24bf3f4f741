import { cpSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject, onTestFinished, test, vi } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { freePort, run, serve } from './commands.js'
import { installBare } from './installs.js'

const { tarball } = inject('installs')

test("a Nitro build runs in another folder, with only the files that Nitro's tracer has copied", async () => {
  const [app, deployed] = [join(scratchDirectory(), 'app'), scratchDirectory()]
  await installBare(app, { type: 'module' }, tarball, 'nitropack@2')
  cpSync(new URL('frameworks/nitro', import.meta.url), app, { recursive: true })
  await run(app, process.execPath, 'node_modules/nitropack/dist/cli/index.mjs', 'build')
  cpSync(join(app, '.output'), deployed, { recursive: true, dereference: true })

  const port = await freePort()
  const address = ['NITRO_HOST=127.0.0.1', `NITRO_PORT=${port}`]
  const server = serve(deployed, 'env', ...address, process.execPath, 'server/index.mjs')
  onTestFinished(server.stop)
  await vi.waitFor(() => expect(server.output).toContain('Listening'), { timeout: 60_000 })
  const visit = async () => (await fetch(`http://127.0.0.1:${port}`)).text()
  expect([await visit(), await visit()], server.output).toEqual(['visit 1', 'visit 2'])
  expect(existsSync(join(deployed, 'data/values.1'))).toBe(true)
})
