"""The equations, one file for each family. Numbers in brackets are those of the paper."""
