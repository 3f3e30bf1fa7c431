"""Streamlit pages, and the charts and reports that they share with the command line."""
