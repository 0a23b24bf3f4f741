import { fstatSync } from 'node:fs'
import type { Progress } from '@firkin/core'
import { ERASE_PROGRESS } from './output.js'
import { showShare, showSize } from './text.js'

/** Work that ends sooner than this shows no bar. */
const REDRAW_MS = 200
const BAR_WIDTH = 24
const BLOCK_WIDTH = 4

/** Takes the share that is done, or `undefined` if there is no telling, and a few words to show after the bar. */
export type ReportProgress = (share: number | undefined, detail?: string) => void

/** The bars under way. They share one line, so only the innermost is drawn. */
const bars: unknown[] = []

/** An `onProgress` for the library, which passes the bytes on to a bar. */
export function reportBytes(report: ReportProgress, preface = ''): (progress: Progress) => void {
  return ({ processedBytes, totalBytes }) =>
    report(processedBytes / totalBytes, `${preface}${showSize(processedBytes)} of ${showSize(totalBytes)}`)
}

/** In a pipeline, the next command may be writing to the same terminal, unless what it is given is an archive. */
function hasTerminalToItself(writesArchive: boolean): boolean {
  if (!ERASE_PROGRESS) return false
  if (process.stdout.isTTY || writesArchive) return true
  const output = fstatSync(process.stdout.fd)
  return !output.isFIFO() && !output.isSocket()
}

/** The bar for work of unknown length: a block that moves to and fro. */
function indeterminateBar(frame: number): string {
  const room = BAR_WIDTH - BLOCK_WIDTH
  const position = room - Math.abs((frame % (2 * room)) - room)
  return '░'.repeat(position) + '█'.repeat(BLOCK_WIDTH) + '░'.repeat(room - position)
}

/** Draws a bar on standard error while `work` runs, and leaves no trace of it. */
export async function withProgress<T>(
  label: string,
  work: (report: ReportProgress) => Promise<T>,
  writesArchive = false,
): Promise<T> {
  if (!hasTerminalToItself(writesArchive)) return work(() => {})
  let share: number | undefined
  let detail = ''
  let frames = 0
  let drawnAt = performance.now()

  const draw = (): void => {
    if (bars.at(-1) !== draw) return
    drawnAt = performance.now()
    frames++
    const bar =
      share === undefined
        ? indeterminateBar(frames)
        : `${showShare(share, BAR_WIDTH)} ${Math.floor(share * 100)}%`
    // A line that wraps cannot be erased.
    process.stderr.write(
      ERASE_PROGRESS + `${label} ${bar} ${detail}`.slice(0, (process.stderr.columns || 80) - 1),
    )
  }
  bars.push(draw)
  const timer = setInterval(draw, REDRAW_MS).unref()
  try {
    return await work((newShare, newDetail = '') => {
      share = newShare === undefined || Number.isNaN(newShare) ? undefined : Math.min(newShare, 1)
      detail = newDetail
      // Work that never yields to the event loop starves the timer.
      if (performance.now() - drawnAt > REDRAW_MS) draw()
    })
  } finally {
    clearInterval(timer)
    bars.splice(bars.indexOf(draw), 1)
    if (frames > 0) process.stderr.write(ERASE_PROGRESS)
  }
}
