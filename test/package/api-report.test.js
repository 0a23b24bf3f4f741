import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { apiReport, REPORT } from '../../scripts/api-report.js'

test('the committed report shows the public API as it is built', () => {
  const advice = 'The public API or its TSDoc has changed. If that is meant, run "npm run api-report"'
  expect(apiReport(), advice).toBe(readFileSync(REPORT, 'utf8').replaceAll('\r\n', '\n'))
})

test('the public types have no "any"', () => {
  const code = apiReport().replace(/\/\*[^]*?\*\//g, '')
  expect(code).toContain('declare function open')
  expect(code.match(/.*\bany\b.*/g) ?? []).toEqual([])
})
