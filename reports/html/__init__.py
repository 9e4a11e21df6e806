"""The page: the blocks that it is made of, and their templates."""
