/* global afterEach, beforeEach, jest, test */
const tour = require('./tour.cjs')

beforeEach(() => jest.resetModules())
afterEach(() => jest.useRealTimers())

test('with real timers', () => tour(require('firkin'), '.'))

test.each(['before', 'after'])('with fake timers, installed %s Firkin is loaded', (moment) => {
  if (moment === 'after') require('firkin')
  jest.useFakeTimers()
  return tour(require('firkin'), '.', (ms) => jest.setSystemTime(Date.now() + ms))
})

test('with legacy fake timers', () => {
  jest.useFakeTimers({ legacyFakeTimers: true })
  return tour(require('firkin'), '.')
})
