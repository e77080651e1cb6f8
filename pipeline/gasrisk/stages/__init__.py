"""One thin module a stage: read, call, validate, write."""
