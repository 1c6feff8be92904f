"""The built-in studies. Each package has a `define()`, and is loaded by its name, only when it is used."""
