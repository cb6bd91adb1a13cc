"""The record: append-only, self-contained and hash-chained."""
