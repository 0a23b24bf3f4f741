// The simulation runs the built code, internals included, so that the soak run needs no test runner.
import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)

export const {
  AS_STORED,
  Block,
  decodeDocument,
  Draft,
  EntryKind,
  FirkinError,
  Key,
  Folder,
  MalformedDocument,
  engines,
  nodeEnvironment,
  openIn,
  outboxOf,
  RecordCursor,
  RecordType,
  repairIn,
  restoreIn,
  Replica,
  ShapeTable,
  Step,
  ValueCodec,
  ValueType,
  verifyIn,
} = require('../../dist/engine.cjs')
export const { runTask, transferablesOf } = require('../../dist/firkin-worker.cjs')
