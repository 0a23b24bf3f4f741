import type { PartitionStats, Stats } from '@firkin/core'
import { PARTITION_HEADER_BYTES, partitionName } from '@firkin/files'
import type { Command } from 'commander'
import { addressOf, openReader, withStore } from '../access.js'
import { define } from '../syntax.js'
import { type Output, showNumber, showShare, showSize } from '../terminal/index.js'

const BAR_WIDTH = 24

export function addStats(program: Command, output: Output): void {
  define(
    program,
    'stats',
    "show the store's size, and how much of each partition is dead",
    'stats ./data',
  ).action(async (directory: string) => {
    const stats = await withStore(openReader(addressOf(program, directory)), (store) => store.stats())
    // The other figures count what this process has done, and would be mistaken for the writer's.
    const { keys, version, diskBytes, plainBytes, liveBytes, deadBytes, indexBytes, partitions } = stats
    const sizes = { keys, version, diskBytes, plainBytes, liveBytes, deadBytes, indexBytes, partitions }
    await output.result(sizes, () => showStats(stats))
  })
}

function showStats({
  keys,
  version,
  diskBytes,
  plainBytes,
  liveBytes,
  deadBytes,
  indexBytes,
  partitions,
}: Stats): string {
  const plain = `${showSize(plainBytes)} (${showSize(liveBytes)} live, ${showSize(deadBytes)} dead)`
  return [
    `Keys     ${showNumber(keys)}`,
    `Version  ${version}`,
    ...(diskBytes === plainBytes
      ? [`Disk     ${plain}`]
      : [`Disk     ${showSize(diskBytes)}`, `Plain    ${plain}`]),
    `Index    ${showSize(indexBytes)}`,
    '',
    ...align([['Partition', 'Size', 'Records', 'Live', '█ live ░ dead'], ...partitions.map(cellsOf)]),
  ].join('\n')
}

function cellsOf({ id, size, entries, deleted, liveBytes, sealed }: PartitionStats): string[] {
  // Headers and sync marks are not live, and yet no merge would be rid of them.
  const share = deleted === 0 ? 1 : liveBytes / (size - PARTITION_HEADER_BYTES)
  const isEmpty = entries === 0
  const bar = isEmpty ? ' '.repeat(BAR_WIDTH) : showShare(share, BAR_WIDTH)
  return [
    partitionName(id),
    showSize(size),
    showNumber(entries),
    isEmpty ? '-' : `${Math.floor(share * 100)}%`,
    sealed ? bar : `${bar}  active`,
  ]
}

/** Pads the cells into columns: the first and the last to the left, and the figures between them to the right. */
function align(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  )
  const pad = (cell: string, column: number): string =>
    column === 0 || column === widths.length - 1 ? cell.padEnd(widths[column]) : cell.padStart(widths[column])
  return rows.map((row) => row.map(pad).join('  ').trimEnd())
}
