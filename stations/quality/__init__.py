"""Quality control: rules that drop or flag values."""
