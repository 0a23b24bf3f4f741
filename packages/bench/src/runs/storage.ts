/** What compression and encryption save and cost, beside a plain store. */
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { DOCUMENT_SETS } from '../data/documents.js'
import type { Flags } from '../flags.js'
import { runJob } from '../processes/child.js'
import { type Figure, figureOf, type Section } from '../report/results.js'
import { rotated } from '../table/rotation.js'
import { bytesIn } from './disk.js'
import { type Speeds, type Variant, VARIANTS } from './storage-jobs.js'

/** A store of large values has as many bytes as one of this many times the documents. */
const LARGE_SHARE = 10

export async function runStorage(flags: Flags, scratch: string): Promise<Section> {
  const figures = [...(await measureSizes(flags, scratch)), ...(await measureSpeeds(flags, scratch))]
  return { id: 'storage', title: 'Compression and encryption', figures }
}

async function measureSizes({ documentKeys }: Flags, scratch: string): Promise<Figure[]> {
  const figures: Figure[] = []
  let product = 1
  for (const set of DOCUMENT_SETS) {
    const sizes = (['firkin', 'classic-level'] as const).map(async (store) => {
      const directory = join(scratch, set, store)
      const documents = await runJob([], 'compact', store, set, directory, documentKeys)
      return bytesIn(directory) / documents
    })
    const [own, peer] = await Promise.all(sizes)
    figures.push({ label: `Compressed: ${set}`, value: own, unit: 'bytes a document' })
    figures.push({ label: `classic-level, compacted: ${set}`, value: peer, unit: 'bytes a document' })
    product *= own / peer
  }
  const mean = product ** (1 / DOCUMENT_SETS.length)
  return [...figures, { label: 'Disk over classic-level, mean', value: mean, unit: '×', atMost: 1 }]
}

async function measureSpeeds(flags: Flags, scratch: string): Promise<Figure[]> {
  const { nodeFlags, documentKeys: keys, rounds } = flags
  // Partitions shrink with the keys, so that some are sealed, and compressed, during the load.
  const partitionSize = Math.round((flags.partitionSize * keys) / flags.keys)
  const speeds: Record<Variant, (Speeds & { largePutsPerSecond: number })[]> = {
    plain: [],
    compressed: [],
    encrypted: [],
  }
  const directory = join(scratch, 'store')
  for (let round = 0; round < rounds; round++) {
    for (const variant of rotated([...VARIANTS], round)) {
      const workload = { directory, variant, partitionSize }
      const found = await runJob(nodeFlags, 'storageSpeeds', { ...workload, content: 'cities', keys })
      rmSync(directory, { recursive: true })
      const large = { ...workload, content: 'large', keys: Math.ceil(keys / LARGE_SHARE) } as const
      speeds[variant].push({ ...found, largePutsPerSecond: await runJob(nodeFlags, 'loadRate', large) })
      rmSync(directory, { recursive: true })
    }
  }
  const each = (variant: Variant, field: keyof (typeof speeds.plain)[0]): number[] =>
    speeds[variant].map((found) => found[field])
  const overPlain = (
    label: string,
    variant: Variant,
    field: Parameters<typeof each>[1],
    atLeast?: number,
  ): Figure => {
    const ratios = each(variant, field).map((rate, round) => rate / speeds.plain[round][field])
    return { ...figureOf(`${label}, ${variant} over plain`, ratios, '×'), atLeast }
  }
  return [
    ...(
      [
        ['compressed', 0.9],
        ['encrypted', 0.75],
      ] as const
    ).flatMap(([variant, atLeast]) => [
      overPlain('Load of documents', variant, 'putsPerSecond', atLeast),
      overPlain('Load of 4 KiB values', variant, 'largePutsPerSecond', atLeast),
      overPlain('Cached get', variant, 'cachedGetsPerSecond', atLeast),
    ]),
    ...VARIANTS.map((variant) =>
      figureOf(`Get that misses the cache, ${variant}`, each(variant, 'missMicroseconds'), 'µs'),
    ),
    { ...overPlain('Time of that get', 'encrypted', 'missMicroseconds'), atMost: 1.6 },
    {
      ...figureOf(
        'Event-loop delay while compressing, 99th percentile',
        each('compressed', 'p99DelayMs'),
        'ms',
      ),
      atMost: 5,
    },
  ]
}
