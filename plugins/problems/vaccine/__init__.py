"""The vaccine supply network of Gilani and Sahebi (2022), Omega 110:102637.

tables (schema, wildcards, reading) ─▶ network ─▶ model ─▶ views
"""

from .iran import draw_accessibility
from .source import Vaccine
from .synthetic import generate_network

__all__ = ["Vaccine", "draw_accessibility", "generate_network"]
