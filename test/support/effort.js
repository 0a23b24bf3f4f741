/**
 * How much of a sweep to run: `short` under `npm test`, and `long` under `npm run test:long`.
 * That command runs the test files that import this module. A test that is slow at any size has `@long` at the end of
 * its name instead, and only that command runs it.
 */
export function effort(short, long) {
  return process.env.FIRKIN_LONG ? long : short
}
