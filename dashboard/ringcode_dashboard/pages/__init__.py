"""The dashboard's pages, and the widgets that they share."""
