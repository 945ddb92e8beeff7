"""Every suite by its name on the command line, in the order in which they run."""

from . import (
    against_peers,
    checkouts,
    density,
    explorer,
    features,
    grid,
    groups,
    natural,
    options,
    overheads,
    parts,
    predictions,
    scale,
)

SUITES = {
    **against_peers.SUITES,
    **groups.SUITES,
    **density.SUITES,
    **natural.SUITES,
    **features.SUITES,
    **predictions.SUITES,
    **grid.SUITES,
    **checkouts.SUITES,
    **options.SUITES,
    **overheads.SUITES,
    **scale.SUITES,
    **parts.SUITES,
    **explorer.SUITES,
}
