"""What users pass, checked once: single arguments, lists of numbers, schemes, and the limits on them."""
