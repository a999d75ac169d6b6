"""The methods that a study can name, one module or folder each. `registry` lists them."""
