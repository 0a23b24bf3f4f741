import { Command } from 'commander'
import { COMMANDS } from './commands/index.js'
import { KEY_FILE_FLAG } from './encryption-key.js'
import type { Output } from './terminal/index.js'

const EPILOGUE = `
Example:
  firkin put ./data greeting hello
  firkin get ./data greeting
  firkin import --help

Exit status: 0 done, 1 key absent or problems found, 2 any other failure.`

/** Builds the command line's parser. It throws where commander would exit, and leaves errors for its caller to print. */
export function programOf(version: string, output: Output): Command {
  const program = new Command('firkin')
    .description('Reads, writes and maintains a Firkin store.')
    .usage('<command> <directory> [arguments] [options]')
    .version(version, '--version', 'print the version; also -V')
    .option('--json', 'print JSON, for programs')
    .option(...KEY_FILE_FLAG)
    .on('option:json', () => (output.json = true))
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: () => {} })
    .addHelpText('after', EPILOGUE)
    .exitOverride()
  for (const add of COMMANDS) add(program, output)
  return program
}
