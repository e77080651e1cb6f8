"""Overpressure at a pressure-regulating station: pure functions of rates and tests."""
