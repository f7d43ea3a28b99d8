"""Learning a recipe from images and the masks that were drawn for them."""
