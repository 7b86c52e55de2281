packages:
  - packages/*
  - apps/*
  - examples
  - bench
  - interop
  - docs
verifyDepsBeforeRun: install
onlyBuiltDependencies:
  - esbuild
