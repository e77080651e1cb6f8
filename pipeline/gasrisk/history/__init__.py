"""The record of past estimates: its file, its entries, and what changed between them."""
