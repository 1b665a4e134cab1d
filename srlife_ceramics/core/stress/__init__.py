"""`StressHistory`, the one object between every source and the risk code, and its geometry."""
