"""The business case: several designs of one ring side by side, and what each saves."""
