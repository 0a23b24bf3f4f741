import { findManifest, hasMarker, listStore, REPLICA_MARKER } from '../checkpoint/index.js'
import { requestOf } from '../engines/index.js'
import { nodeEnvironment } from '../runtime/index.js'

/**
 * Whether a directory holds a replica, running or stopped, that has not been promoted. After a write of its own, it
 * could never follow its source again. This takes no lock, and reads the manifest only where the replica's marker is.
 */
export function isReplicaDirectory(directory: string, encryptionKey?: Uint8Array | null): boolean {
  const { folder } = requestOf(nodeEnvironment, directory, { encryptionKey })
  if (listStore(folder).length === 0) return false
  // A replica that was promoted by a write, and never published, still has the marker.
  return hasMarker(folder, REPLICA_MARKER) && (findManifest(folder)?.manifest.copy ?? true)
}
