"""Which listed cell a row means. Each column that names it is a witness, and they must agree."""
