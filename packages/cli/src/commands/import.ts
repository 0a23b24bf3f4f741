import { type Command, Option } from 'commander'
import { addressOf, openWriter, type StoreAddress } from '../access.js'
import { Failure, failureOf } from '../failure.js'
import { doubtful, Importer, type Request, Source, type Tally } from '../import/index.js'
import { ExactJson } from '../json/index.js'
import { stoppable } from '../signals.js'
import { SUB_FLAG, type SubOptions } from '../sub-store.js'
import { define, once, parseLine } from '../syntax.js'
import { note, type Output, showCount, withProgress } from '../terminal/index.js'

export function addImport(program: Command, output: Output): void {
  define(
    program,
    'import',
    'store the rows of an export, JSON, JSON Lines, CSV or TSV, also gzipped',
    'import ./data cities.csv --key id',
    'import ./data prices.csv.gz --key symbol,date',
    'import ./data reply.json --rows result.items --key user.id',
    'export ./data | firkin import ./copy -',
  )
    .argument('<file>', 'the file, or - for standard input')
    .option('--key <field>', 'the field or column to store each row under: id, user.id or symbol,date', once)
    .addOption(new Option('--number-rows', 'store the rows under 1, 2, 3 and so on').conflicts('key'))
    .option(
      '--rows <path>',
      'where in a JSON object the rows are: data, result.items, or . for its members',
      once,
    )
    .option('--columns <names>', 'the table has no header, and these are its columns: a,b,c', once)
    .addOption(
      new Option('--header <line>', "the line of the table's header")
        .argParser(parseLine)
        .conflicts('columns'),
    )
    .option('--encoding <name>', 'such as windows-1252, if the file is not UTF-8 and has no byte-order mark')
    .option('--replace', 'let a row replace an earlier row with its key, or a row number that is taken')
    .option('--keep-doubtful', 'store rows that look like a total or a second header')
    .option(...SUB_FLAG)
    .action(async (directory: string, path: string, options: Omit<Request, 'path'> & SubOptions) => {
      const notes: string[] = []
      const tally = await stoppable('', (signal) =>
        importFile(addressOf(program, directory), { ...options, path }, signal, notes),
      ).finally(() => {
        if (!output.json) notes.forEach(note)
      })
      await output.result({ ...tally, notes }, () => summaryOf(tally))
    })
}

/** Adds to `notes` which parts of the input were taken for layout, and which numbers became bigints. */
async function importFile(
  address: StoreAddress,
  request: Request & SubOptions,
  signal: AbortSignal,
  notes: string[],
): Promise<Tally> {
  if (request.key?.trim() === '') throw new Failure('--key needs the name of a field or column.')
  // Loading the CSV parser would slow the start of every other command.
  const { rowsOf } = await import('../import/format.js')
  const source = await Source.open(request.path, signal)
  const json = new ExactJson((finding) => {
    if (!request.keepDoubtful) throw doubtful(finding)
  })
  const importer = new Importer(() => openWriter(address, { mayCreate: true, sync: false }), request)
  const { tally } = importer
  try {
    await withProgress('Importing', async (report) => {
      try {
        for await (const rows of rowsOf(source, request, json, notes)) {
          await importer.write(rows)
          report(source.share, showCount(tally.stored, 'row'))
        }
        await importer.open()
      } finally {
        source.close()
        await importer.close()
      }
    })
  } catch (error) {
    const { message, code, details } = failureOf(error)
    const { stored } = tally
    const aftermath = stored === 0 ? 'No rows were stored.' : summaryOf(tally)
    throw new Failure(`${message} ${aftermath}`, code, { ...details, stored, notes })
  } finally {
    if (tally.stored > 0) notes.push(...json.notes)
  }
  return tally
}

function summaryOf({ stored, repeated, replaced, expired }: Tally): string {
  const remarks = [
    repeated && showCount(repeated, 'repeated key'),
    replaced && `${showCount(replaced, 'existing key')} replaced`,
    expired && `${showCount(expired, 'expired row')} left out`,
  ].filter(Boolean)
  return `Stored ${showCount(stored, 'row')}${remarks.length > 0 ? ` (${remarks.join(', ')})` : ''}.`
}
