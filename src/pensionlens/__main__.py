"""`python -m pensionlens`."""

from pensionlens.cli.app import main

main()
