"""How many runs the surrogate takes. Unlike the rest, this needs no scikit-learn to import."""

MOST_RUNS = 2000
OWN_KERNELS = 12  # for the likeliest limits; the rest share one
MOST_VARIABLES = 10  # among more, the axes are not tried, and the runs lie far apart


def first_runs(dimension: int, records: int = 1) -> int:
    """Those that come before any learning."""
    axes = 2 * dimension if dimension <= MOST_VARIABLES else 0
    return max(axes + dimension + 7, 2 * records + dimension)


def usual_runs(dimension: int, records: int = 1) -> int:
    """The cap, if none is given."""
    return min(max(180 + 20 * records, 2 * first_runs(dimension, records)), MOST_RUNS)
