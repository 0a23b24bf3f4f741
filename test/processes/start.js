import { expect, onTestFinished } from 'vitest'
import { Child } from './child.js'

export const CLEAN_EXIT = { code: 0, signal: null, stderr: '' }

/** Starts a program, which is killed when the running test ends. */
export function start(program, input, options) {
  const child = new Child(program, input, options)
  onTestFinished(() => child.kill())
  return child
}

/** Runs a program that must exit cleanly by itself, and resolves to its last report. */
export async function run(program, input, options) {
  const child = start(program, input, options)
  expect(await child.ended).toEqual(CLEAN_EXIT)
  return child.reports.at(-1)
}
