"""Finding rules: spaces of candidates, races between them, and the strategies that propose them."""
