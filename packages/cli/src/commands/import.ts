import type { Command } from 'commander'
import { openWriter, stoppable } from '../access.js'
import { Failure, failureOf } from '../failure.js'
import { decode } from '../import/encoding.js'
import { Importer, type Tally } from '../import/importer.js'
import { entryByField, exportedEntry } from '../import/rows.js'
import { Source } from '../import/source.js'
import { ExactJson } from '../json/exact.js'
import { define } from '../syntax.js'
import { note, type Output } from '../terminal/output.js'
import { withProgress } from '../terminal/progress.js'
import { showCount } from '../terminal/text.js'

interface ImportOptions {
  key?: string
  encoding?: string
}

export function addImport(program: Command, output: Output): void {
  define(
    program,
    'import',
    'store the rows of an export, JSON Lines, a JSON array, CSV or TSV',
    'import ./data cities.csv --key id',
    'export ./data | firkin import ./copy -',
  )
    .argument('<file>', 'the file, or - for standard input')
    .option('--key <field>', 'the field or column to store each row under; not needed for an export')
    .option('--encoding <name>', 'such as windows-1250, if not UTF-8, UTF-16 or Windows-1252')
    .action(async (directory: string, path: string, options: ImportOptions) => {
      const notes: string[] = []
      const tally = await stoppable('', (signal) =>
        importFile(directory, path, options, signal, notes),
      ).finally(() => {
        if (!output.json) notes.forEach(note)
      })
      await output.result({ ...tally, notes }, () => summaryOf(tally))
    })
}

/** Adds to `notes` what it guessed, skipped or changed, also if it fails. */
async function importFile(
  directory: string,
  path: string,
  { key: field, encoding }: ImportOptions,
  signal: AbortSignal,
  notes: string[],
): Promise<Tally> {
  if (field?.trim() === '') throw new Failure('--key needs the name of a field or column.')
  // Loading the CSV parser would slow the start of every other command.
  const { rowsOf } = await import('../import/format.js')
  const source = await Source.open(path, signal)
  const json = new ExactJson()
  const importer = new Importer(
    () => openWriter(directory, true),
    field === undefined ? exportedEntry : (row) => entryByField(row, field),
  )
  const { tally } = importer
  try {
    await withProgress('Importing', async (report) => {
      try {
        for await (const rows of rowsOf(decode(source, encoding, notes), path, field, json, notes)) {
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
    if (tally.stored > 0) notes.push(...json.notes, ...importer.notes)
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
