import {
  type Duplicates,
  type Loss,
  repair,
  type RepairReport,
  verify,
  type VerifyReport,
} from '@firkin/core'
import type { Command } from 'commander'
import { encryptionKeyOf } from '../encryption-key.js'
import { ExitStatus } from '../failure.js'
import { define } from '../syntax.js'
import { type Output, showCount, showKey, showNames, showSize, withProgress } from '../terminal/index.js'

export function addVerify(program: Command, output: Output): void {
  define(program, 'verify', 'check every byte, and change nothing', 'verify ./data').action(
    async (directory: string) => {
      const report = await withProgress('Verifying', () =>
        verify(directory, { encryptionKey: encryptionKeyOf(program) }),
      )
      if (!report.ok) process.exitCode = ExitStatus.Negative
      await output.result(report, () => showVerify(report))
    },
  )
}

function showVerify({ ok, records, problems }: VerifyReport): string {
  const verdict = ok ? 'no problems' : showCount(problems.length, 'problem')
  return [
    ...problems.map(({ message }) => message),
    `Found ${showCount(records, 'sound record')} and ${verdict}.`,
  ].join('\n')
}

export function addRepair(program: Command, output: Output): void {
  define(program, 'repair', 'keep all that is readable, and set damaged files aside', 'repair ./data').action(
    async (directory: string) => {
      const report = await withProgress('Repairing', () =>
        repair(directory, { encryptionKey: encryptionKeyOf(program) }),
      )
      if (report.lost.length > 0) process.exitCode = ExitStatus.Negative
      // An absent field is left out, and not tagged as a stored `undefined` would be.
      const lost = report.lost.map((loss) =>
        Object.fromEntries(Object.entries(loss).filter(([, field]) => field !== undefined)),
      )
      await output.result({ ...report, lost }, () => showRepair(report))
    },
  )
}

function showRepair({ repaired, records, lost, duplicates = [], setAside }: RepairReport): string {
  if (!repaired) return `Found ${showCount(records, 'sound record')} and nothing to repair.`
  return [
    ...lost.map(showLoss),
    ...duplicates.map(showDuplicates),
    ...setAside.map((path) => `Set aside ${path}`),
    `Repaired the store, and kept ${showCount(records, 'record')}.${lost.length === 0 ? ' No loss was found.' : ''}`,
  ].join('\n')
}

function showLoss({ file, offset, size, key, olderValueShows }: Loss): string {
  const whose = key === undefined ? '' : `: key ${showKey(key)}`
  return `Lost ${showSize(size)} at byte ${offset} of ${file}${whose}${olderValueShows ? ', which now has an older value' : ''}`
}

function showDuplicates({ sub, index, keys }: Duplicates): string {
  const where = sub.length === 0 ? '' : ` of the sub-store ${sub.map(showKey).join(' / ')}`
  return `Kept keys that the unique index ${showNames([index])}${where} has the same fields for: ${keys.map(showKey).join(', ')}`
}
