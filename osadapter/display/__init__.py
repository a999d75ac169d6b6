"""The numbers, tables, sentences and figures that methods show their findings with."""
