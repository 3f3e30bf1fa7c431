"""The script that Streamlit runs. It has a folder to itself, because that folder goes first on `sys.path`."""

from ringcode_dashboard.pages.navigation import run

run()
