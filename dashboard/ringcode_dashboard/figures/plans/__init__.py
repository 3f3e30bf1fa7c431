"""Figures of the plans for one ring."""
