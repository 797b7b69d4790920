"""The stated limits."""

MAX_DECIMALS = 1000
MAX_STORED_N = 1000
MAX_RENDERED_N = 2000
MAX_HOURS = 2  # that a look-up is forecast to take
MAX_SCHEMES_UP_TO = 200
MAX_N = 10_000_000
MAX_MATRIX_RANKS = 5000
MAX_SIZES = 10_000  # in one table or study
MAX_UNITS = 10**15  # in a sample
MAX_SEED = 2**31 - 1
MAX_ALL_SCHEMES_N = 200

# Of the distributions of the range and of Dixon's ratios.
MAX_RANGE_N, MAX_DIXON_N = 100_000, 1000
MAX_DF = 10**18
MAX_POINT_DECIMALS = 100
DEEPEST_TAIL, DEEPEST_CERTIFIED_TAIL = 300, 100  # powers of ten
