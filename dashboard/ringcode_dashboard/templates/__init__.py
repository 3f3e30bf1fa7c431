"""The templates of HTML and LaTeX, and the code that fills them in."""
