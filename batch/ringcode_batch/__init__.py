"""Experiment -> parts -> Dask -> Parquet -> summary."""
