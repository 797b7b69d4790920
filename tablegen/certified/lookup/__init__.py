"""`Tables`, and where each of its answers comes from: the store, or a computation on demand."""
