import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url))

// The tests start hundreds of processes and use no TLS. Reading certificates would take most of each one's start.
delete process.env.NODE_EXTRA_CA_CERTS

/** These reach into the engine's modules, or set it beside its build. Others run the build alone, which is faster. */
const OF_SOURCES = [
  'packages/core/test/{documents,feed-costs,lock-socket,old-versions,options,shared,thread-pool,upkeep,value-limits}.test.js',
  'test/crash/platforms.test.js',
]
/** These measure their process, or change its globals. Others share one, and with it the compiled code. */
const ALONE = ['packages/core/test/*.test.js', 'test/{adapters,replication}/*.test.js']
const ALL = ['packages/*/test/**/*.test.js', 'test/**/*.test.js']

const SOURCES = {
  '@firkin/base': path('packages/base/src/index.ts'),
  '@firkin/files': path('packages/files/src/index.ts'),
  '@firkin/documents': path('packages/documents/src/index.ts'),
  '@firkin/record': path('packages/record/src/index.ts'),
  '@firkin/merge-worker': path('packages/merge-worker/src/index.ts'),
  '@firkin/core/internal': path('packages/core/src/internal.ts'),
  '@firkin/core': path('packages/core/src/index.ts'),
  // Worker threads run the built code.
  'firkin:worker': path('dist/worker-code.cjs'),
}
const BUILD = [{ find: /^@firkin\/(base|files|documents|record|core|core\/internal)$/, replacement: path('dist/engine.cjs') }]

export function project(test, alias = BUILD) {
  return {
    root: path('.'),
    resolve: { alias },
    test: {
      server: { deps: { external: [/\/dist\//] } },
      execArgv: ['--expose-gc'],
      testTimeout: 300_000,
      hookTimeout: 120_000,
      ...test,
    },
  }
}

const exclude = (...lists) => ['**/node_modules/**', ...lists.flat()]

export default defineConfig({
  test: {
    // The default leaves a core idle.
    maxWorkers: '100%',
    projects: [
      project({ name: 'sources', include: OF_SOURCES }, SOURCES),
      project({ name: 'alone', include: ALONE, exclude: exclude(OF_SOURCES) }),
      project({ name: 'together', include: ALL, exclude: exclude(OF_SOURCES, ALONE), isolate: false }),
    ],
  },
})
