"""A plan's maps and charts, as the plain dicts that Plotly draws."""
