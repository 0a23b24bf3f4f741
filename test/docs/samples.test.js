import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { scratchDirectory } from '../support/scratch.js'
import { createProject, runSample } from './project.js'
import { allSamples, samplesIn } from './samples.js'
import { typeCheck } from './type-check.js'

const fenced = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`
const CONTROLS = [
  fenced('js', "await db.putt('key', 1)"),
  fenced('ts', "import { open } from 'firkin'\nawait open('./data', { synced: true })"),
  fenced('js', "import { open } from 'firkin'\nconst db = await open('./data')\ndb.get('k'.repeat(5000))"),
  '<!-- sample: declare const limit: number -->\n' +
    fenced('js', 'db.keys({ limit })\ndb.keys({ prefix: limit })'),
].join('')

const project = createProject(mkdtempSync(join(tmpdir(), 'firkin-test-')))
afterAll(() => rmSync(project, { recursive: true }))

const checked = typeCheck([...samplesIn('controls', CONTROLS), ...allSamples()], project)
const controls = checked.filter(({ page }) => page === 'controls')

for (const sample of checked.slice(controls.length)) {
  const notRun = sample.notRun ?? (sample.needsStore ? 'it uses a store that it does not open' : undefined)
  const promise = notRun ? `compiles (not run, because ${notRun})` : 'compiles and runs'

  test(`the sample at ${sample.page}:${sample.line} ${promise}`, () => {
    expect(sample.errors).toEqual([])
    if (notRun) return
    const { status, stderr } = runSample(sample, project, scratchDirectory())
    expect(status, stderr).toBe(0)
  })
}

describe('the check itself', () => {
  test('reports a wrong method, option or argument at its line in the page', () => {
    expect(controls.map(({ errors }) => errors.map((error) => error.split(': ')[0]))).toEqual([
      ['controls:2'],
      ['controls:6'],
      [],
      ['controls:16'],
    ])
  })

  test('runs a sample that opens its own store, and sees it fail', () => {
    expect(controls.map(({ needsStore }) => needsStore)).toEqual([true, false, false, true])
    expect(runSample(controls[2], project, scratchDirectory())).toEqual({
      status: 1,
      stderr: expect.stringContaining('FIRKIN_KEY_TOO_LARGE'),
    })
  })

  test('finds samples in lists, and refuses a comment that it cannot apply', () => {
    expect(samplesIn('page', '1. Step\n\n   ```js\n   go()\n   ```\n')).toMatchObject([
      { line: 3, code: 'go()' },
    ])
    expect(() => samplesIn('page', `<!-- sample: skip -->\n${fenced('js', '')}`)).toThrow('page:2')
    expect(() => samplesIn('page', '<!-- sample: not run, because x -->\nText')).toThrow('no sample follows')
  })
})
