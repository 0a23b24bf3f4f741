// Each mutant takes out one sync or one rule: [what, file, code, replacement, the tests that must notice].

const SYNCS = 'test/crash/syncs'
const CUTS = 'test/crash/power-cuts'
const MERGES = 'test/crash/merges'
const MODEL = 'test/model'
const RECOVERY = 'test/crash/recovery -t damage|swapped.with.an.older'
const SLOW = 'test/crash/slow-disk'
const CLEARS = 'test/crash/large-clears'
const REPAIR = 'test/damage/repair'
const KEYSTREAMS = 'test/crash/encryption -t new.bytes.never'
const NOTHING_SHOWS = 'test/damage/encryption -t nothing.that.is.ever'
const FLIPPED = 'test/damage/damage -t flipped|checked.again'
const sharing = (name, title) => `test/sharing/${name}.test -t ${title.replaceAll(' ', '.')}`
const SHARED_MODEL = 'test/sharing/model'
const LIKE_OWNER = 'test/sharing/like-the-owner'
const FAULTS = 'test/crash/faults'
const LOCKS = 'test/crash/platforms -t container'
const core = (name) => `packages/core/test/${name}.test`

// prettier-ignore
const WRITING = [
  ['sync of a synced write', 'core/src/writing/commits', 'syncer.sync().then(() => this.tellUpTo', 'Promise.resolve().then(() => this.tellUpTo', CUTS],
  ['sync of a sealed partition', 'core/src/log/syncer', '[...sealed, file, this.directory]', '[file, this.directory]', CUTS],
  ['sync of the directory after a rotation', 'core/src/log/syncer', '[...sealed, file, this.directory]', '[...sealed, file]', CUTS],
  ['background sync', 'core/src/log/log', '?.ended\n    await this.syncer.sync()', '?.ended', SYNCS],
  ['sync at open', 'core/src/log/log', 'await this.syncer.sync()\n    this.epochs', 'this.epochs', SYNCS],
  ['sync before reserved versions run out', 'core/src/log/log', 'syncer.syncInline()\n    }', '}', SYNCS],
  ['sync of an undone write', 'core/src/log/log-files', 'syncer.syncInline()', '', SYNCS],
  ['sync of a new epoch', 'core/src/log/log', 'syncer.syncInline()\n      epochs', 'epochs', SYNCS],
  ['sync of too many sealed partitions', 'core/src/log/syncer', 'this.sealed.length >= MAX_UNSYNCED_PARTITIONS', 'false', 'test/crash/recovery'],
  ['sync at close', 'core/src/engines/writer-engine', 'await log.syncer.sync()', '', SYNCS],
  ['sync of the log before a manifest', 'core/src/checkpoint/checkpointer', 'await log.syncer.sync()', '', CUTS],
  ['sync of the directory before a manifest', 'core/src/checkpoint/manifest', 'await folder.sync()\n  await folder.remove', 'await folder.remove', SYNCS],
  ['sync of the directory after a manifest', 'core/src/checkpoint/manifest', 'MANIFEST)\n  await folder.sync()', 'MANIFEST)', CUTS],
  ['sync of a manifest, or any file written whole', 'files/src/folder', 'await file.syncAsync()', '', CUTS],
  ["sync of a new store's parents", 'files/src/folder', 'await folder.sync().catch', 'await Promise.resolve().catch', CUTS],
  ["sync of a merge's output", 'record/src/partition-writer', 'await file.syncAsync()', ';', CUTS],
  ["outcome of the sync of a merge's last output", 'record/src/partition-writer', 'this.syncFull()\n    await this.syncing', 'this.syncFull()', SYNCS],
  ['sync of the directory before removing strays', 'core/src/recovery/settle', 'now.\n  await folder.sync()', 'now.', SYNCS],
  ['sync of the directory after removing strays', 'core/src/recovery/settle', '> 0) await folder.sync()', '> 0);', SYNCS],
  ['sync of the recovered tail', 'core/src/recovery/settle', 'size) await file.syncAsync()', 'size);', SYNCS],
  ['rewrite of the recovered tail', 'core/src/recovery/settle', 'await rewrite(file, from, partition.size)', '', 'test/crash/recovery'],
  ["sync of a backup's marker", 'core/src/backup/target', 'await target.sync()\n  for', 'for', REPAIR],
  ["sync of a backup's end", 'core/src/backup/target', 'remove(BACKUP_MARKER)\n  await target.sync()', 'remove(BACKUP_MARKER)', REPAIR],
  ['sync of the files that repair sets aside', 'core/src/admin/repair', 'await to.sync()', '', REPAIR],
  ["sync of a Writer's records", 'record/src/tools/writer', 'this.#log.file.sync()', '', SYNCS],
  ["sync of a Writer's new name", 'record/src/tools/writer', 'directory?.sync()', '', SYNCS],

  ['overlapping syncs have descriptors of their own', 'core/src/log/syncer', 'file.syncAsync(lane)', 'file.syncAsync()', 'test/crash/sync-pace'],
  ['a sync counts only after the earlier ones', 'core/src/log/syncer', 'syncs.push(earlier.done)', 'void syncs[0].then(() => this.failure ?? this.finish(goal, true)); syncs.push(earlier.done)', 'test/crash/sync-pace'],
  ['a slow sync ends those on the main thread', 'core/src/log/sync-pace', 'wasBackToBack && endedAt >= this.trustedAt', 'wasBackToBack', 'test/crash/sync-pace'],
  ['a write goes to the pool after a slow one', 'core/src/log/pipeline', 'mayWait = speed.isSlow || ', 'mayWait = ', SLOW],
  ['a write goes to the pool while a sync runs', 'core/src/log/pipeline', '(syncer.isRunning && !isUrgent)', 'false', SLOW],
  ['unwritten records are bounded', 'core/src/log/log', 'maxUnwrittenBytes) pipeline.writeNow()', 'maxUnwrittenBytes);', SLOW],
  ['a block is not reused under a write in flight', 'core/src/log/appender', 'block !== this.lent && ', '', SLOW],
  ['the lock outlasts a write in flight', 'core/src/log/log', 'await this.pipeline.land()', '', SLOW],
  ['a checkpoint or a merge is void if it saw an undone write', 'core/src/checkpoint/compactor', 'await written\n', 'written?.catch(() => {})\n', SLOW],
  ['no write resolves before an earlier clear is whole', 'core/src/writing/commits', 'this.holds.add(hold)', '', CLEARS],
  ['a clear spares a key that was written after it', 'core/src/writing/clears', ' && entry.version <= version', '', CLEARS],

  ['a tombstone stays while another partition has an older put', 'core/src/merge/round', 'firstDeathIn(others)', 'Infinity', MERGES],
  ['a tombstone stays while the output has an older put', 'core/src/merge/round', 'firstDeathIn(others), firstDeath)', 'firstDeathIn(others))', MODEL],
  ['an expired put counts as a tombstone', 'merge-worker/src/merge-task', ' || isExpired(record, plan.expiredThrough)', '', MERGES],
  ['a write tells the old partition of the death', 'core/src/directory/key-directory', 'if (wasPresent) ledger.noteDeath(old, version)', '', MERGES],
  ['an expiry does too', 'core/src/directory/key-directory', 'ledger.noteDeath(old, now.version + 1)', '', MERGES],
  ['an output knows of copies that died meanwhile', 'core/src/partitions/partition-set', 'output.noteDeath(firstDeath)', '', MERGES],
  ['an output knows of superseded copies', 'core/src/merge/round', 'output.noteDeath(firstDeath)', ';', MODEL],
  ["a key's history is live to a merge", 'merge-worker/src/index-tasks', 'if (!set) return', 'if (!set || supersededBy < Infinity) return', MODEL],
  ['dropping a tombstone raises the feed floor', 'merge-worker/src/merge-task', 'this.lastDropped = record.version', 'this.lastDropped = 0', REPAIR],
  ['epochs are copied', 'merge-worker/src/merge-task', 'RecordType.Epoch) {\n      writer.copy(record)', 'RecordType.Epoch) {', MERGES],
  ['no record is copied before its CRC has passed', 'record/src/record-cursor', 'if (start >= this.soundLength && !record.crcHolds(this.salt)) return this.fail(Fault.Crc)', '', 'test/damage/damage -t merge'],
  ['nor before that of its whole buffer has', 'record/src/sound-records', 'crc === RESIDUE ? end : 0', 'end', 'test/damage/damage -t merge'],
  ['a damaged partition is not tried again', 'core/src/merge/merger', 'culprit.damaged = true', '', 'test/damage/damage'],
  ['inputs go only after the manifest', 'core/src/checkpoint/checkpointer', 'await writeManifest(', 'await partitions.deleteReplaced()\nawait writeManifest(', CUTS],
  ['inputs go only when nobody holds them', 'core/src/partitions/partition-set', 'partition.isGone || !this.isHeld(partition)', 'true', MODEL],
  ['a held input still counts as having older puts', 'core/src/merge/round', '...staying, ...partitions.outgoing', '...staying', REPAIR],
]

// prettier-ignore
const INDEX = [
  ['sync of an index file', 'runs/src/run-writer', 'await this.unsynced[0].syncAsync()', '', `${SYNCS} -t costs.no.rebuild`],
  ['an index file stays while a manifest lists it', 'core/src/checkpoint/index-files', 'if (this.listed.has(name)) continue', '', `${SYNCS} -t costs.no.rebuild`],
  ['no manifest lists a damaged index', 'core/src/checkpoint/checkpointer', 'directory.isDamaged ? undefined : flushed', 'flushed', RECOVERY],
  ['an index file with another token is refused at open', 'core/src/directory/open-segments', 'readSectors(file, layout.token, 0, 1, scratch)', '', RECOVERY],
  ['a sector is used only if its CRC holds', 'runs/src/sectors', '!== block.view.getInt32(start + CRC_AT, true)', '=== 0.5', sharing('model', 'damaged index')],
  ['a delete that cannot read the index fails the writes behind it', 'core/src/writing/writes', 'const version = this.versionOrAbort(key)', 'const version = this.versionOf(key)', RECOVERY],
  ['an undo outlasts damage', 'core/src/directory/key-directory', "if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error", 'throw error', RECOVERY],
  ['an undo reaches the cache of keys', 'core/src/directory/key-directory', 'if (space === Space.Keys) this.cache.set(key, hasOld ? knownOf(old) : Known.Absent, old, false)', '', FAULTS],
  ['a deletion stays in a run while it hides an older put', 'runs/src/pruner', ' && held.weight === 0', '', MODEL],
  ['the entry that a compaction keeps has the weight of those that it drops', 'runs/src/pruner', 'held.weight += entry.weight\n    held.isLinked', 'held.isLinked', MODEL],
  ['a past whose times are out of order is not searched by halving', 'core/src/directory/layers', ' && isInOrder', '', 'test/crash/clock-and-history'],
  ['a merge points the index at its copies', 'runs/src/compaction', 'if (relocate && entry.hasRecord) relocate(entry)', '', MODEL],
  ['a cached location is not followed once its partition is merged', 'core/src/partitions/partition-set', 'this.byId.get(id)?.retired === false', 'true', MODEL],
]

// prettier-ignore
const READING = [
  ['a record is returned only if its CRC holds', 'core/src/partitions/records', 'if (!record.crcHolds(this.salt))', 'if (false)', FLIPPED],
  ['a record that came into the cache with its neighbour is checked too', 'core/src/partitions/records', '!isCached || block.view.getInt32(crcStart, true) !== CHECKED', '!isCached', FLIPPED],
  ['a record must have the version that the index says', 'core/src/partitions/records', 'record.version !== location.version || ', '', core('reading/misplaced-records')],
  ['and the key', 'core/src/partitions/records', ' || !record.hasKey(key)', '', core('reading/misplaced-records')],
  ['a snapshot hides later writes', 'core/src/directory/view', ' && into.version <= this.version', '', core('reading/snapshots')],
  ['also those in its own table', 'core/src/directory/table', '(row >= end || rows.isUndone(row))', 'rows.isUndone(row)', core('reading/snapshots')],
  ['a snapshot hides what had expired', 'core/src/directory/view', ' || moment.hasExpired(expiresAt, version)', '', core('reading/snapshots')],
  ['an iterator outlives its snapshot', 'core/src/reading/snapshot', 'ranges, view.retain()', 'ranges, view', core('reading/snapshots')],
  ['a snapshot that showed a failed write fails', 'core/src/directory/view', 'if (this.failure) throw this.failure', '', `${SLOW} -t fails.in.flight`],
  ['a scan skips overwritten records', 'core/src/reading/scan', 'hasOffset(shown.get(reader.input.partition.id)!, record.offset)', 'record.isData', core('reading/snapshots')],
  ['a snapshot or a scan holds its partitions through merges', 'core/src/partitions/partition-set', 'edition >= addedIn && edition < retiredIn', 'false', core('reading/snapshots')],
  ['a range stops at its limit', 'core/src/reading/range-reader', 'this.#left--', '', core('reading/ranges')],
  ['a feed fails rather than miss a deletion', 'core/src/reading/feed-cursor', 'position < timeline.feedFloor && !this.held', 'false', core('reading/changes')],
  ['a feed from 0 holds what it has yet to read', 'core/src/reading/feed-cursor', 'if (this.position === 0) this.held', 'if (false) this.held', `${core('reading/changes')} -t from.0`],
  ['a feed gives no write twice', 'core/src/reading/log-reader', 'else if (version > this.position)', 'else', core('reading/changes')],
  ['a feed ends when its store is replaced', 'core/src/reading/feed-cursor', 'source.replacements !== this.replacements', 'false', `${core('files/replaced-directory')} -t reader|follower|feed`],
  ['a version that is no longer kept does not read as absent', 'core/src/reading/history', 'hasNoOlderVersion && version >= retention.floor.version', 'true', core('reading/history')],
  ['a reader loads again after a merge', 'core/src/engines/follower-state', 'this.newestManifest()?.layout !== this.loaded.layout', '!this.newestManifest()', `${core('files/descriptors')} -t stay.flat`],
  ['a reader notices a copy over its files', 'files/src/monitor', '!expected.isIntactIn(file)', 'false', `${core('files/replaced-directory')} -t reader|follower|feed`],
]

// prettier-ignore
const ENCRYPTION = [
  ['each file has a nonce of its own', 'files/src/layers/encryption-key', 'randomBytes(NONCE_BYTES)', 'Buffer.alloc(NONCE_BYTES)', KEYSTREAMS],
  ['each block has a counter of its own', 'files/src/layers/keystream', 'Math.floor(position / BLOCK_BYTES)', '0', core('files/encryption')],
  ['a file that was cut takes no more writes', 'files/src/layers/encrypted-bytes', '    this.isWritable = false\n', '', KEYSTREAMS],
  ['a file that was emptied gets a new nonce', 'files/src/layers/encrypted-bytes', 'this.disk.truncate(0)\n    this.begin()', 'this.disk.truncate(0)\n    Object.assign(this, { hasEnvelope: false, isWritable: true })', KEYSTREAMS],
  ['a file that was found takes no writes', 'files/src/layers/encrypted-bytes', '{ keystream, header })', '{ keystream, header, isWritable: true })', KEYSTREAMS],
  ['padding does not use the keystream', 'files/src/file', 'this.verbatim.write(zeros', 'this.sink.write(zeros', KEYSTREAMS],
  ['index files are encrypted', 'files/src/folder', '/^[a-z]+\\.\\d+$/', '/^(values|compressing|copying)\\.\\d+$/', NOTHING_SHOWS],
  ["a backup is under the store's key", 'core/src/backup/backup', 'undefined ? partitions.files.folder.key :', 'undefined ? undefined :', core('files/encryption')],
  ['a wrong key is told from damage', 'files/src/layers/encryption-key', 'timingSafeEqual(check, label.subarray(NONCE_BYTES))', 'true', core('files/encryption')],
  ['a plain file is refused under a key', 'files/src/layers/encrypted-bytes', 'if (!label && key && header === head) throw notEncrypted(disk.path)', '', core('files/encryption')],
  ['a second header stands in for a damaged first', 'files/src/layers/encrypted-bytes', 'readBytes(disk, SECOND_HEADER_AT, WRAPPER_BYTES)', 'head', 'test/damage/encryption'],
  ['the caller may wipe its key', 'files/src/layers/encryption-key', 'Buffer.alloc(KEY_BYTES, bytes)', 'bytes as Buffer', core('files/encryption')],
  ['an envelope is never read as contents', 'files/src/storage', 'key && head.length === 0', 'false', 'packages/files/test/folder'],
]

// prettier-ignore
const SHARING = [
  ['a guest proves that it may write', 'core/src/sharing/protocol/handshake', "!isProved(handshake, 'guest', nonce)", 'false', sharing('socket', 'proof|not proved')],
  ['so does the owner', 'core/src/sharing/protocol/handshake', " && isProved(handshake, 'owner', nonce)", '', sharing('socket', 'dead owner')],
  ['a request whose receipt is forgotten is not made again', 'core/src/time/receipts', 'since >= this.floor || this.of(guest) !== undefined', 'true', sharing('faults', 'never answered')],
  ['receipts outlast a checkpoint', 'core/src/time/receipts', 'now - receipt.time > MAX_AGE_MS', 'true', sharing('faults', 'never answered')],
  ["a guest's transaction fails if a key that it read has changed", 'core/src/sharing/owner/incoming-writes', 'guardHolds(): boolean {', 'guardHolds(): boolean { return true;', sharing('calls', 'runs again')],
  ["a guest's conditional write is judged by the owner", 'core/src/sharing/owner/incoming-writes', 'if (operand !== ANY_VERSION && operand !== version) return 0', '', sharing('calls', 'of many that')],
  ['the beacon shows a write before it resolves', 'core/src/sharing/owner/server', 'hasRotated || this.guests.size > 0', 'hasRotated', sharing('calls', 'of many that|deadlines cross')],
  ["a guest's read looks at the beacon", 'core/src/engines/follower', 'if (!this.hasReachedEnd) finishNow(this.catchUp())', '', sharing('calls', 'slept through')],
  ['a guest notices a write that was cut off', 'core/src/engines/follower-state', 'tail.isIntactIn(active.file) &&\n      !tail', '!tail', sharing('faults', 'cut off')],
  ['an owner whose sync fails steps down', 'core/src/sharing/owner/server', 'log.syncer.failure && this.depose(log.syncer.failure)', 'undefined', sharing('faults', 'cannot write the beacon|sync fails')],
  ["an owner has the writer's lock", 'core/src/sharing/election', 'environment.lock(folder.path, folder)', 'Promise.resolve(async () => {})', sharing('faults', 'refuse each other')],
  ["epoch that a guest cannot see, in a guard", "core/src/sharing/owner/incoming-writes", "timeline.lastWriteBy(atVersion) === timeline.lastWriteBy(timeline.version)", "atVersion === timeline.version", SHARED_MODEL],
  ["owner's expiry, told at a conflict", "core/src/sharing/guest/owner-client", "        this.adoptHorizons(message.horizons)\n        return this.writeQueue", "        return this.writeQueue", SHARED_MODEL],
  ["guest's word on what has expired", "core/src/sharing/owner/incoming-writes", "found.expiresAt !== NEVER && found.version <= since", "false", LIKE_OWNER],
  ["no two leases in a row", "core/src/sharing/owner/guest-session", "hadLease ? undefined : scheduler.grantLease(this)", "scheduler.grantLease(this)", LIKE_OWNER],
  ["writes behind a guest's failed one", "core/src/sharing/guest/write-queue", "else this.rejectWrites(receiveError(answer.error))", "else this.reject(outgoing.items.length, receiveError(answer.error))", SHARED_MODEL],
  ["pending write in getEntry", "core/src/sharing/guest/guest-reads", "record ? this.read(record, contents.expiry.now().time) : contents.reads.getEntry(key)", "contents.reads.getEntry(key)", SHARED_MODEL],
  ["sync of a guest's write", "core/src/sharing/owner/incoming-writes", "  await commits.join(sync)\n    return", "  await commits.join(false)\n    return", SHARED_MODEL],
  ["merge's inputs, held for a guest", "core/src/sharing/owner/guest-session", "this.releases.push(partitions.hold(inputs))", "", LIKE_OWNER],
  ["a host respects a container's lock", 'core/src/runtime/lock', 'if (claim.isSocket) throw lockedElsewhere(directory, claim)', '', LOCKS],
  ["a container respects a host's lock", 'core/src/runtime/lock', 'if (claim.isSocket) await probe', 'await probe', LOCKS],
  ['a claim on the lock is checked again once it is made', 'core/src/runtime/lock', 'if (!rival) return withdraw', 'return withdraw', LOCKS],
]

export const MUTANTS = {
  writing: WRITING,
  index: INDEX,
  reading: READING,
  encryption: ENCRYPTION,
  sharing: SHARING,
}
