"""The tables that pass between stages, each with its Pandera schema."""
