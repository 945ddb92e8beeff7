"""The search for cliques in one neighbourhood, which every analysis shares."""
