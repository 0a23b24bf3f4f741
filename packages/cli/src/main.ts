#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command, CommanderError } from 'commander'
import { addDump } from './commands/dump.js'
import { addDelete, addGet, addHistory, addPut } from './commands/entry.js'
import { addImport } from './commands/import.js'
import { addRepair, addVerify } from './commands/integrity.js'
import { addExport, addKeys } from './commands/listing.js'
import { addBackup, addMerge } from './commands/maintenance.js'
import { addStats } from './commands/stats.js'
import { ExitStatus, Failure, failureOf } from './failure.js'
import { stringify } from './json/tagged.js'
import { Output, ReaderGone } from './terminal/output.js'
import { visible } from './terminal/text.js'

const COMMANDS = [
  addGet,
  addPut,
  addDelete,
  addKeys,
  addHistory,
  addImport,
  addExport,
  addStats,
  addMerge,
  addVerify,
  addRepair,
  addBackup,
  addDump,
]

const EPILOGUE = `
Example:
  firkin put ./data greeting hello
  firkin get ./data greeting
  firkin import --help

Exit status: 0 done, 1 key absent or problems found, 2 any other failure.`

function programOf(output: Output): Command {
  const { version } = JSON.parse(readFileSync(join(__dirname, '../package.json'), 'utf8')) as {
    version: string
  }
  const program = new Command('firkin')
    .description('Reads, writes and maintains a Firkin store.')
    .usage('<command> <directory> [arguments] [options]')
    .version(version, '--version', 'print the version')
    .option('--json', 'print JSON, for programs')
    .on('option:json', () => (output.json = true))
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: () => {} })
    .addHelpText('after', EPILOGUE)
    .exitOverride()
  for (const add of COMMANDS) add(program, output)
  return program
}

function report(error: unknown, output: Output): void {
  if (error instanceof ReaderGone) return
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = ExitStatus.Failed
    if (error.exitCode === 0 || error.code === 'commander.help') return
    const finding = error.message.replace(/^error: /, '').replace(/\.$/, '')
    error = new Failure(`${finding}\nRun "firkin --help", or add --help to the command.`)
  }
  const { code, message, details } = failureOf(error)
  process.exitCode = ExitStatus.Failed
  const text = output.json
    ? stringify({ error: { code, message, ...details } })
    : `firkin: ${visible(message)}`
  process.stderr.write(`${text}\n`)
}

async function main(): Promise<void> {
  const output = new Output()
  try {
    try {
      await programOf(output).parseAsync()
    } finally {
      await output.flush()
    }
  } catch (error) {
    report(error, output)
  }
}

void main()
