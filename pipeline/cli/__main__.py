"""`python -m pipeline.cli`, the same as `imres`."""

from pipeline.cli import main

if __name__ == "__main__":
    main(prog_name="imres")
