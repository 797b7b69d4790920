"""The methods of estimation. Each formula takes one sample or, along a last axis, a whole batch of them."""
