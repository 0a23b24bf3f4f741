#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { CommanderError } from 'commander'
import { withoutKeys } from './encryption-key.js'
import { ExitStatus, Failure, failureOf } from './failure.js'
import { stringify } from './json/index.js'
import { programOf } from './program.js'
import { deliverPendingSignals, exitOnSignals } from './signals.js'
import { note, Output, OutputClosed } from './terminal/index.js'

function report(error: unknown, output: Output): void {
  if (error instanceof OutputClosed) return
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = ExitStatus.Failed
    if (error.exitCode === 0 || error.code === 'commander.help') return
    const finding = withoutKeys(error.message)
      // Commander quotes a refused argument, and takes a key or a value that starts with a dash for an unknown option.
      .replace(/ argument '.*' is invalid/s, ' is not valid')
      .replace(/(unknown option '.{12}).+?'(?=\n\(Did|$)/s, "$1…'")
      .replace(/^error: /, '')
      .replace(/\.$/, '')
    error = new Failure(`${finding}\nRun "firkin --help", or add --help to the command.`)
  }
  const { code, message, details } = failureOf(error)
  process.exitCode = ExitStatus.Failed
  if (output.json) process.stderr.write(`${stringify({ error: { code, message, ...details } })}\n`)
  else note(message)
}

async function main(): Promise<void> {
  const { version } = JSON.parse(readFileSync(join(__dirname, '../package.json'), 'utf8')) as {
    version: string
  }
  const output = new Output()
  exitOnSignals((failure) => report(failure, output))
  // Only in first place: commander would take it from anywhere, even from `--prefix -V`.
  if (process.argv[2] === '-V') process.argv[2] = '--version'
  try {
    try {
      await programOf(version, output).parseAsync(process.argv)
    } finally {
      await output.flush()
    }
    await deliverPendingSignals()
  } catch (error) {
    report(error, output)
    // After a failure or a signal, a reader that has stalled must not keep the process waiting.
    if (process.exitCode === ExitStatus.Failed && process.stdout.writableLength > 0) process.exit()
  }
}

void main()
