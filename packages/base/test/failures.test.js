import { expect, test } from 'vitest'
import { damaged, invalidArgument, messageAdvising } from '../src/failures.ts'

test("an error's advice can be replaced, whatever its diagnosis says", () => {
  const error = damaged('data/values.1', 7, 'Run "x"')
  expect(messageAdvising(error, 'Wait.')).toBe('values.1 is damaged at byte 7 (Run "x"). Wait.')
  expect(messageAdvising(invalidArgument('No advice.'), 'Wait.')).toBe('No advice.')
})
