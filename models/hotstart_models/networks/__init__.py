"""The DC power grid, the steam network, and the loads at their nodes."""
