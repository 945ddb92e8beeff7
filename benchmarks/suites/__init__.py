"""Every suite by its name on the command line, in the order in which they run."""

from . import (
    against_peers,
    checkouts,
    complexes,
    density,
    explorer,
    features,
    groups,
    options,
    overheads,
    predictions,
    scale,
)

SUITES = {
    **against_peers.SUITES,
    **groups.SUITES,
    **density.SUITES,
    **complexes.SUITES,
    **features.SUITES,
    **predictions.SUITES,
    **checkouts.SUITES,
    **options.SUITES,
    **overheads.SUITES,
    **scale.SUITES,
    **explorer.SUITES,
}
