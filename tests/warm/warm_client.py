"""Sends a command to server.py. Every job imports this, so it uses only built-in modules."""

import _socket  # importing `socket` would double the time that this process takes
import marshal
import os
import sys

ADDRESS = "ITEMFAIR_TEST_SERVER"
COLD_JOBS = "ITEMFAIR_TEST_COLD_JOBS"  # jobs whose log's path has this text are not forked
OWN_FORKS = "ITEMFAIR_TEST_OWN_FORKS"  # set if no two jobs may share a fork
RUN = "ITEMFAIR_TEST_RUN"  # for a job, the process id of its forked Snakemake
UNEDITED = "ITEMFAIR_TEST_UNEDITED"  # set if the project's package equals the checkout's


def log_in(arguments):
    """Which job it is, such as tiny/train/BPR.log. Empty for Snakemake itself."""
    return next((x.rpartition("/logs/")[2] for x in arguments if x.endswith(".log")), "")


def stage_for(arguments):
    """The smallest of the servers in stages.py that has what this command imports."""
    log = log_in(arguments)
    if "train" in log or "trial" in log:
        return "networks"
    is_current_job = log and '"reads":' in arguments[2]  # a released version's imports more
    if not is_current_job or any(x in log for x in ("draw", "solve", "search")):
        return "all else"
    return "gathering" if "jobs.summary:" in arguments[2] else "tables"


def send(connection, command, streams):
    descriptors = b"".join(number.to_bytes(4, sys.byteorder) for number in streams)
    # At once if it fits, so that a test which stops this process does not hold up the server.
    message = b"." + marshal.dumps(command)
    sent = connection.sendmsg([message], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, descriptors)])
    if rest := message[sent:]:
        connection.sendall(rest)


def call(arguments, folder, variables, streams, timeout=None):
    """Run `python *arguments`, writing to the two descriptors `streams`, and return its status."""
    command = {"arguments": arguments, "folder": str(folder), "variables": variables}
    connection = _socket.socket(_socket.AF_UNIX)
    try:
        connection.settimeout(timeout)
        connection.connect(f"{variables[ADDRESS]}/{stage_for(arguments)}")
        send(connection, command | {"group": os.getpgrp()}, streams)
        return int(connection.recv(16))
    finally:
        connection.close()
