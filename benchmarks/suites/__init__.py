"""Every suite by its name on the command line, in the order in which they run."""

from . import against_peers, options, overheads, scale

SUITES = {**against_peers.SUITES, **options.SUITES, **overheads.SUITES, **scale.SUITES}
