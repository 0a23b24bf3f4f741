import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { publicCalls } from './calls.js'
import { createProject, runSamples } from './project.js'
import { allSamples, samplesIn } from './samples.js'
import { typeCheck } from './type-check.js'

const fenced = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`
const CONTROLS = [
  fenced('js', "await db.putt('key', 1)"),
  fenced('ts', "import { open } from 'firkin'\nawait open('./data', { synced: true })"),
  fenced('js', "import { open } from 'firkin'\nconst db = await open('./data')\ndb.get('k'.repeat(5000))"),
  '<!-- sample: declare const limit: number -->\n' +
    fenced('js', 'db.keys({ limit })\ndb.keys({ prefix: limit })'),
  fenced('js', "console.log(db.size, new Map().has('key')) // => 1 true"),
  fenced('ts', '// control.ts\nconst one = 1') +
    'Text\n' +
    fenced('ts', '// control.ts, continued\none.two()'),
].join('')

const project = createProject(mkdtempSync(join(tmpdir(), 'firkin-test-')))
afterAll(() => rmSync(project, { recursive: true }))

const checked = typeCheck([...samplesIn('controls', CONTROLS), ...allSamples()], project)
const runnable = checked.filter(({ notRun }) => !notRun)
const outcomes = new Map(runSamples(runnable, project).map((outcome, index) => [runnable[index], outcome]))
const controls = checked.filter(({ page }) => page === 'controls')
const samples = checked.slice(controls.length)

for (const sample of samples) {
  const promise = sample.notRun ? `compiles (not run here, because ${sample.notRun})` : 'compiles and runs'

  test(`the sample at ${sample.page}:${sample.line} ${promise}`, () => {
    expect(sample.errors).toEqual([])
    if (sample.notRun) return
    const { error, printed } = outcomes.get(sample)
    expect(error).toBeUndefined()
    if (sample.prints.length > 0) expect(printed).toEqual(sample.prints)
  })
}

describe('every public function and method', () => {
  /** Keyv, express-session and express-rate-limit make these calls. A user only makes the adapter and ends it. */
  const FOR_LIBRARIES =
    /^(KeyvFirkin|ExpressStore|FirkinSessionStore|FirkinRateLimitStore)\.(?!close$|shutdown$)/
  /** The user only passes a NATS connection on. */
  const NOT_OURS = /^Connection\./

  const calls = publicCalls().filter(({ name }) => !FOR_LIBRARIES.test(name) && !NOT_OURS.test(name))
  const missing = (wanted, among) => {
    const shown = new Set(among.flatMap((sample) => sample.calls))
    return wanted.map(({ name }) => name).filter((name) => !shown.has(name))
  }
  const run = samples.filter(({ notRun }) => !notRun)

  test('of firkin and firkin/record has a sample in the API page that is run', () => {
    const own = calls.filter(({ source }) => !source.startsWith('adapters/'))
    expect(own.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['open', 'Store.size', 'Snapshot.in', 'Reader.open']),
    )
    expect(
      missing(
        own,
        run.filter(({ page }) => page === 'docs/api.md'),
      ),
    ).toEqual([])
  })

  test('of an adapter has a sample that is run, or one that compiles if it needs a NATS server', () => {
    const needsServer = ({ source }) => source.includes('/jetstream/')
    expect(
      missing(
        calls.filter((call) => call.source.startsWith('adapters/') && !needsServer(call)),
        run,
      ),
    ).toEqual([])
    expect(missing(calls.filter(needsServer), samples)).toEqual([])
  })
})

describe('the check itself', () => {
  test('reports a wrong method, option or argument at its line in the page', () => {
    expect(controls.map(({ errors }) => errors.map((error) => error.split(': ')[0]))).toEqual([
      ['controls:2'],
      ['controls:6'],
      [],
      ['controls:16'],
      [],
      ['controls:28'],
    ])
  })

  test('gives a store to a sample that opens none, and sees what each prints or throws', () => {
    expect(controls.map(({ needsStore }) => needsStore)).toEqual([true, false, false, true, true, false])
    expect(outcomes.get(controls[2]).error).toContain('FIRKIN_KEY_TOO_LARGE')
    expect([controls[4].prints, outcomes.get(controls[4])]).toEqual([['1 true'], { printed: ['0 false'] }])
  })

  test("does not take another class's method for one of Firkin's", () => {
    expect(controls[4].calls).toEqual(['Store.size'])
  })

  test('finds samples in lists, and refuses a comment that it cannot apply', () => {
    expect(samplesIn('page', '1. Step\n\n   ```js\n   go()\n   ```\n')).toMatchObject([
      { line: 3, code: 'go()' },
    ])
    expect(() => samplesIn('page', `<!-- sample: skip -->\n${fenced('js', '')}`)).toThrow('page:2')
    expect(() => samplesIn('page', '<!-- sample: not run, because x -->\nText')).toThrow('no sample follows')
  })
})
