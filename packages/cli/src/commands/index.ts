import { addBackup, addRestore } from './backup.js'
import { addClear } from './clear.js'
import { addDump } from './dump.js'
import { addDelete, addGet, addHistory, addIncrement, addPut } from './entry.js'
import { addImport } from './import.js'
import { addRepair, addVerify } from './integrity.js'
import { addCount, addExport, addKeys } from './listing.js'
import { addMerge } from './merge.js'
import { addDel, addSet } from './redis.js'
import { addStats } from './stats.js'
import { addSubs } from './subs.js'
import { addTail } from './tail.js'

/** Each adds one command to the program. This is their order in the help. */
export const COMMANDS = [
  addGet,
  addPut,
  addDelete,
  addIncrement,
  addSet,
  addDel,
  addKeys,
  addCount,
  addClear,
  addHistory,
  addTail,
  addImport,
  addExport,
  addSubs,
  addStats,
  addMerge,
  addVerify,
  addRepair,
  addBackup,
  addRestore,
  addDump,
]
