"""Small things that every package may use. They import none of the others."""
