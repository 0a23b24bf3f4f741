/** Runs the sample with which docs/performance.md lets users try Firkin on their own workload. */
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { verify } from '../../dist/index.mjs'
import { createProject, runSample } from '../docs/project.js'
import { samplesIn } from '../docs/samples.js'
import { scratchDirectory } from '../support/scratch.js'

test('the sample runs under tinybench, and its timed puts reach the store', async () => {
  const [sample] = samplesIn('docs/performance.md')
  const directory = scratchDirectory()

  const outcome = runSample(sample, createProject(scratchDirectory(), ['packages/bench']), directory)

  expect(outcome).toEqual({ status: 0, stderr: '' })
  const { ok, records } = await verify(join(directory, 'bench-data'))
  expect(ok).toBe(true)
  expect(records).toBeGreaterThan(10_000 + 64)
})
