"""What the Groups view shows, as plain data for the explorer and the report: the map, the list and the cards."""
