"""Rupture of a transmission line: pure functions of a route and its surroundings."""
