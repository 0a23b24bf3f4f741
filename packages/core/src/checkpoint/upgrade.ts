import { hasCode } from '@firkin/base'
import { type Folder, FORMAT_VERSION } from '@firkin/files'
import { type Manifest, MANIFEST_MAGIC, writeManifest } from './manifest.js'

/**
 * Gives a store of an earlier format a manifest of this one, which says what its log may hold from now on. Both
 * manifests describe the same files, so a crash may leave either. `head` is that of the one on disk.
 */
export async function upgrade(folder: Folder, head: string, manifest: Manifest): Promise<void> {
  if (head.startsWith(`${MANIFEST_MAGIC.toString()}${FORMAT_VERSION} `)) return
  try {
    await writeManifest(folder, manifest)
  } catch (error) {
    // A full disk must not keep the store shut, and the next checkpoint does the same.
    if (!hasCode(error, 'FIRKIN_IO')) throw error
  }
}
