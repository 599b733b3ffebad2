"""A plan of fixed units in sentences, tables and map layers."""
