import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { ClassicLevel } from 'classic-level'
import { expect, test } from 'vitest'
import { FirkinLevel } from '../../packages/adapters/src/level/index.ts'
import { createProject, runSample } from '../docs/project.js'
import { samplesIn } from '../docs/samples.js'
import { scratchDirectory } from '../support/scratch.js'

const BYTES = { keyEncoding: 'buffer', valueEncoding: 'buffer' }

test('a LevelDB directory is refused with directions, and left as it is', async () => {
  const directory = scratchDirectory()
  const classic = new ClassicLevel(directory)
  await classic.put('key', 'value')
  await classic.close()
  const before = readdirSync(directory)

  await expect(new FirkinLevel(directory).open()).rejects.toMatchObject({
    code: 'LEVEL_DATABASE_NOT_OPEN',
    cause: { code: 'FIRKIN_NOT_A_STORE', message: expect.stringContaining('docs/migrating.md') },
  })
  expect(readdirSync(directory)).toEqual(before)
})

test("the docs' recipe copies every byte of a LevelDB database, sublevels included", async () => {
  const recipe = samplesIn('docs/migrating.md').find(({ needs }) => needs === 'classic-level')
  const project = createProject(scratchDirectory())
  const directory = scratchDirectory()
  const classic = new ClassicLevel(join(directory, 'leveldb'))
  const users = Array.from({ length: 3000 }, (_, id) => ({ type: 'put', key: `ü${id}`, value: { id } }))
  await classic.sublevel('users', { valueEncoding: 'json' }).batch(users)
  await classic.put(Buffer.of(0xff, 0, 0xfe), Buffer.alloc(100_000, 0x80), BYTES)
  await classic.put('', '')
  const hex = { keyEncoding: 'hex', valueEncoding: 'hex' }
  const expected = await classic.iterator(hex).all()
  await classic.close()

  expect(runSample(recipe, project, directory)).toMatchObject({ status: 0 })

  const copy = new FirkinLevel(join(directory, 'data'), { createIfMissing: false })
  expect(await copy.iterator(hex).all()).toEqual(expected)
  expect(await copy.sublevel('users', { valueEncoding: 'json' }).get('ü7')).toEqual({ id: 7 })
  await copy.close()
})
