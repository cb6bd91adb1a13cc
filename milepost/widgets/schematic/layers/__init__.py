"""Each layer is a function that draws on a `Canvas`; `scene` lists them."""
