"""The point estimators. Each formula takes one sample or, along a last axis, a whole batch of them."""
