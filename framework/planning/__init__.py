"""From a compiled problem and its samples to a decision. Every driver decides here."""
