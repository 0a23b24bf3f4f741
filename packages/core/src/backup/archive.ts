/** A store's files as a tar archive. docs/internals/format.md lists what it holds. */
import { pipeline, Readable } from 'node:stream'
import { pipeline as pipe } from 'node:stream/promises'
import { createGunzip } from 'node:zlib'
import { FirkinError, ioFailure, messageOf, onAbort } from '@firkin/base'
import type { Items, StoredFile } from './stored-files.js'

/** Tells gzip from tar: a tar archive starts with a file's name, and no name starts with this byte. */
const FIRST_GZIP_BYTE = 0x1f

/** Ends the stream, or destroys it. Either way, it settles only once `files` is no longer being read. */
export async function writeArchive(
  files: Items<StoredFile>,
  destination: NodeJS.WritableStream,
  { signal, time }: { signal: AbortSignal; time: number },
): Promise<void> {
  const { createTarPacker } = await import('modern-tar')
  const { readable, controller } = createTarPacker()
  const pack = async (): Promise<void> => {
    for await (const { name, size, contents } of files) {
      const entry = controller.add({ name, size, mode: 0o600, mtime: new Date(time) }).getWriter()
      for await (const chunk of contents) await entry.write(chunk)
      await entry.close()
    }
    controller.finalize()
  }
  const archive = Readable.fromWeb(readable)
  let failure: { error: unknown } | undefined
  const fail = (error: unknown): void => {
    failure ??= { error }
    controller.error(error)
  }
  await Promise.all([
    // Once the pipe has broken, its own error is the one that says why.
    pack().catch((error: unknown) => archive.destroyed || fail(error)),
    pipe(archive, destination, { signal }).catch((error: unknown) =>
      fail(signal.aborted ? signal.reason : ioFailure('write to', 'the archive', error)),
    ),
  ])
  if (failure) throw failure.error
}

/** The regular files of an archive, gzipped or not, under the names that it gives them. `label` names it in a message. */
export async function* readArchive(
  bytes: AsyncIterable<Uint8Array>,
  label: string,
  signal: AbortSignal,
): AsyncGenerator<StoredFile, void> {
  const { createTarDecoder } = await import('modern-tar')
  const { readable, writable } = createTarDecoder({ strict: true })
  const input = writable.getWriter()
  const stop = (reason: unknown): void => void input.abort(reason).catch(() => {})
  const feed = async (): Promise<void> => {
    for await (const chunk of inflated(bytes, label)) await input.write(chunk)
    await input.close()
  }
  async function* checked<T>(items: AsyncIterable<T>): AsyncGenerator<T, void> {
    try {
      yield* items
    } catch (cause) {
      signal.throwIfAborted()
      if (cause instanceof FirkinError) throw cause
      throw unusableSource(
        label,
        `is cut short, damaged, or not a plain or gzipped tar archive (${messageOf(cause)})`,
        { cause },
      )
    }
  }
  feed().catch(stop)
  const cancel = onAbort([signal], stop)
  try {
    for await (const { header, body } of checked(readable)) {
      if (header.type === 'file') yield { name: header.name, size: header.size, contents: checked(body) }
      // What is unread is drained. Cancelling it would stall the decoder, if that is already at a later file.
      for (const rest = checked(body); !(await rest.next()).done;);
    }
  } finally {
    cancel()
    stop(new Error('The archive is no longer read.'))
  }
}

/** `finding` completes a sentence that starts with the source's name. */
export function unusableSource(
  label: string,
  finding: string,
  details?: { cause?: unknown; file?: string; offset?: number },
): FirkinError {
  const message = `Nothing was restored: ${label} ${finding}. Restore another backup, or a new copy of this one.`
  return new FirkinError('FIRKIN_CORRUPT', message, { file: label, offset: 0, ...details })
}

async function* inflated(bytes: AsyncIterable<Uint8Array>, label: string): AsyncGenerator<Uint8Array, void> {
  const chunks = bytes[Symbol.asyncIterator]()
  let first = await chunks.next()
  while (!first.done && first.value.length === 0) first = await chunks.next()
  if (first.done) throw unusableSource(label, 'is empty')
  async function* all(head: Uint8Array): AsyncGenerator<Uint8Array, void> {
    try {
      yield head
      yield* { [Symbol.asyncIterator]: () => chunks }
    } finally {
      await chunks.return?.()
    }
  }
  const whole = all(first.value)
  // A failure of either stream reaches the reader of the second.
  yield* first.value[0] === FIRST_GZIP_BYTE ? pipeline(whole, createGunzip(), () => {}) : whole
}
