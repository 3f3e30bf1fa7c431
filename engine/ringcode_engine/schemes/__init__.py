"""The ways to turn an instance into a plan. `table` lists them."""
