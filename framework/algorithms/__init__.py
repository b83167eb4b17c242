"""The scalar solver, its verification, and what is built directly on them."""
