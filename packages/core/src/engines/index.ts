/** What builds the parts and joins them: a writer, or a reader. */
export { besideWriter, provideDirectory, underLock } from './access.js'
export { backUp } from './back-up.js'
export { Contents, type Recovered } from './contents.js'
export { Context, type Request, requestInMemory, requestOf } from './context.js'
export { type Engine, readOnly, type Surroundings } from './engine.js'
export { ReaderEngine } from './reader-engine.js'
export { statsOf, writerStatsOf } from './stats.js'
export { WriterEngine } from './writer-engine.js'
