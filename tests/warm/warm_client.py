"""Sends a command to server.py. Every job imports this, so it uses only small modules."""

import marshal
import os
import socket

ADDRESS = "ITEMFAIR_TEST_SERVER"
COLD_JOBS = "ITEMFAIR_TEST_COLD_JOBS"  # if set, only Snakemake's own processes are forked
WITH_TORCH = "-torch"  # ends the second server's address


def call(arguments, folder, variables, streams, timeout=None, with_torch=False):
    """Run `python *arguments`, writing to the two descriptors `streams`, and return its status."""
    command = {"arguments": arguments, "folder": str(folder), "variables": variables}
    command["group"] = os.getpgrp()
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(timeout)
        connection.connect(variables[ADDRESS] + (WITH_TORCH if with_torch else ""))
        # At once if it fits, so that a test which stops this process does not hold up the server.
        message = b"." + marshal.dumps(command)
        if rest := message[socket.send_fds(connection, [message], streams) :]:
            connection.sendall(rest)
        with connection.makefile() as answer:
            return int(answer.readline())
