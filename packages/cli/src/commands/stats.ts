import type { PartitionStats, Stats } from '@firkin/core'
import { PARTITION_HEADER_BYTES, partitionName } from '@firkin/files'
import type { Command } from 'commander'
import { withReader } from '../access.js'
import { define } from '../syntax.js'
import { type Output, showNumber, showShare, showSize, showTable } from '../terminal/index.js'

const BAR_WIDTH = 24

export function addStats(program: Command, output: Output): void {
  define(
    program,
    'stats',
    "show the store's size, and how full and how dead each partition is",
    'stats ./data',
  ).action(async (directory: string) => {
    const stats = await withReader(program, directory, (store) => store.stats())
    // The other figures count what this process has done, and would be mistaken for the writer's.
    const { diskBytes, plainBytes, liveBytes, deadBytes, indexBytes, indexDiskBytes } = stats
    const { keys, version, partitions } = stats
    const sizes = { diskBytes, plainBytes, liveBytes, deadBytes, indexBytes, indexDiskBytes }
    await output.result({ keys, version, ...sizes, partitions }, () => showStats(stats))
  })
}

function showStats(stats: Stats): string {
  const { keys, version, diskBytes, plainBytes, liveBytes, deadBytes, indexDiskBytes, partitions } = stats
  const plain = `${showSize(plainBytes)} (${showSize(liveBytes)} live, ${showSize(deadBytes)} dead)`
  return [
    `Keys     ${showNumber(keys)}`,
    `Version  ${version}`,
    ...(diskBytes === plainBytes
      ? [`Disk     ${plain}`]
      : [`Disk     ${showSize(diskBytes)}`, `Plain    ${plain}`]),
    `Index    ${showSize(indexDiskBytes)}`,
    '',
    showTable([
      ['Partition', 'Size', 'Records', 'Full', 'Live', '█ live ░ dead · free'],
      ...partitions.map(cellsOf),
    ]),
  ].join('\n')
}

function cellsOf({ id, size, capacity, entries, deleted, liveBytes, sealed }: PartitionStats): string[] {
  // Headers and sync marks are not live, and yet no merge would be rid of them.
  const live = deleted === 0 ? 1 : liveBytes / (size - PARTITION_HEADER_BYTES)
  const full = entries === 0 ? 0 : Math.min(1, size / capacity)
  // However little a partition holds, its bar has room to show both live and dead records.
  const width = full === 0 ? 0 : Math.max(live > 0 && live < 1 ? 2 : 1, Math.round(full * BAR_WIDTH))
  const bar = showShare(live, width).padEnd(BAR_WIDTH, '·')
  return [
    partitionName(id),
    showSize(size),
    showNumber(entries),
    `${Math.round(full * 100)}%`,
    entries === 0 ? '-' : `${Math.floor(live * 100)}%`,
    sealed ? bar : `${bar}  active`,
  ]
}
