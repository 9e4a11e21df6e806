"""The figures. A function named like a file in ``figures`` gives that `Chart`, or None."""
