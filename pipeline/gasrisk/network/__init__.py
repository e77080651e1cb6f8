"""Loss of supply in a distribution network: pure functions of pipes and rates."""
