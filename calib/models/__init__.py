"""What is fitted: the models at stations, and the field between them."""
