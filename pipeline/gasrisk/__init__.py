"""Failure rates, risk figures and decisions from a gas utility's failure logs."""

__version__ = "0.1.0"
