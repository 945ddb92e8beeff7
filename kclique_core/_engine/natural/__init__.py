"""Natural groups: a model of the network, and the search for the groups that shorten its description."""
