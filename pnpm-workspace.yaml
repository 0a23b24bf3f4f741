packages:
  - packages/*
  - test

# The one dependency that is compiled, and only the benchmark installs it.
onlyBuiltDependencies:
  - better-sqlite3

# These ship prebuilt binaries, or are never loaded.
ignoredBuiltDependencies:
  - '@harperfast/rocksdb-js'
  - classic-level
  - esbuild
  - lmdb
  - msgpackr-extract

overrides:
  '@keyv/test-suite>sqlite3': '-'
