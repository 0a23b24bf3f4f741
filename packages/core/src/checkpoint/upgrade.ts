import { hasCode } from '@firkin/base'
import { type Folder, FORMAT_VERSION } from '@firkin/files'
import { type Manifest, MANIFEST_MAGIC, readManifestHead, writeManifest } from './manifest.js'

/**
 * Gives a store of an earlier format a manifest of this one, which says what its log may hold from now on. Both
 * manifests describe the same files, so a crash may leave either.
 */
export async function upgrade(folder: Folder, manifest: Manifest): Promise<void> {
  if (readManifestHead(folder).startsWith(`${MANIFEST_MAGIC.toString()}${FORMAT_VERSION} `)) return
  try {
    await writeManifest(folder, manifest)
  } catch (error) {
    // A full disk must not keep the store shut, and the next checkpoint does the same.
    if (!hasCode(error, 'FIRKIN_IO')) throw error
  }
}
