"""Benchmarks. Run them from a checkout: see docs/performance.md and docs/limits.md."""
