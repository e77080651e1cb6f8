"""Failure logs to failure rates: pure functions on arrays and frames."""
