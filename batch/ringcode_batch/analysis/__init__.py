"""What a results folder says: means, savings, intervals, and the comparison with the paper."""
