"""The cases of scripts/benchmark.py. Each takes a scale and yields rows."""
