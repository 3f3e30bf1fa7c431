"""Means, savings and intervals, from integer sums that are gathered by streaming over the parts."""
