"""Control limits for a range chart. One factor is wrong, for the audit to find."""

D4 = {2: 3.267, 3: 2.575, 4: 2.282, 5: 2.114, 6: 2.040, 7: 1.924, 8: 1.864}
