"""The figures of a report, as the plain dicts that Plotly draws."""
