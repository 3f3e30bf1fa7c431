"""The results folder. Its listing is the only ledger: the work left is what is wanted minus what is there."""
