"""What the user gives, opened and held against each other."""
