"""`python -m syzibp` is the `syzibp` command."""

from syzibp.cli import main

if __name__ == "__main__":
    main()
