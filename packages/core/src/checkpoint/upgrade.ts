import { FIRST_FORMAT, type Folder, hasCode } from '@firkin/record'
import { type Manifest, MANIFEST_MAGIC, writeManifest } from './manifest.js'

/**
 * Gives a store of the first format a manifest of this one, so that an older release refuses it from now on. Both
 * manifests describe the same files, so a crash may leave either. `head` is that of the one on disk.
 */
export async function upgrade(folder: Folder, head: string, manifest: Manifest): Promise<void> {
  if (!head.startsWith(`${MANIFEST_MAGIC.toString()}${FIRST_FORMAT} `)) return
  try {
    await writeManifest(folder, manifest)
  } catch (error) {
    // A full disk must not keep the store shut, and the next checkpoint does the same. Until then, whatever an older
    // release cannot read is in the log's tail, where it looks before it changes anything.
    if (!hasCode(error, 'FIRKIN_IO')) throw error
  }
}
