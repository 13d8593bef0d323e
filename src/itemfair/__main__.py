"""The `itemfair` command: the scorer's subcommands, and `study`."""

import sys


def main() -> int:
    if sys.argv[1:2] == ["study"]:
        from itemfair._workflow.session import launch

        return launch.main(sys.argv[2:])
    from itemfair._scoring import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
