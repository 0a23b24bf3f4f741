// Notes which features a run has really used, so that the soak can report that and need not assume it.

export const FEATURES = [
  'documents',
  'compression',
  'encryption',
  'history',
  'expiry',
  'eviction',
  'sub-stores',
  'clear',
  'transactions',
  'indexes',
  'dropped indexes',
  'unique indexes',
  'runs on disk',
  'merges',
  'backups',
  'followers',
  'guests',
  'replicas',
]

const used = new Set()

export function noteUse(feature, isUsed = true) {
  if (isUsed) used.add(feature)
}

/** The features that have been used in this process since the last call. */
export function takeUses() {
  return FEATURES.filter((feature) => used.delete(feature))
}
