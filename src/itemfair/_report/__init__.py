"""Tables, figures and the LaTeX document."""
