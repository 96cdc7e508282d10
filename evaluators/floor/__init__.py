"""Error rates too low to sample, and the light patterns that cause them."""
