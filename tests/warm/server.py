"""Pythons that have imported the large libraries, and fork to run each command that they are sent.

On the tests' small data, Snakemake and its jobs spend most of their time importing.

Usage: python server.py PID. It prints its address, and goes on in the background until PID ends.
"""

import atexit
import gc
import os
import shutil
import socket
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import wait

import psutil
from forks import Fork, receive
from stages import STAGES
from warm_client import OWN_FORKS, RUN, log_in, stage_for


def prepare(load):
    gc.disable()  # also in the commands, which are short
    load()
    gc.freeze()  # or a library that calls the collector would have a fork copy all this memory
    atexit._clear()  # what the libraries would clean up is the server's, not a command's


def shared_by(command):
    """The process id of the run whose jobs share a fork, or None if this command gets its own."""
    arguments, variables = command["arguments"], command["variables"]
    is_light_job = log_in(arguments) and stage_for(arguments) != "networks"
    if is_light_job and RUN in variables and OWN_FORKS not in variables:
        return int(variables[RUN])
    return None


def start_command(sender, idle):
    """In one of the idle forks, if it is there for such commands, and otherwise in a new one."""
    command, streams = receive(sender)
    key = shared_by(command)
    if fork := next((x for x in idle if x.key == key and x.is_alive()), None):
        idle.remove(fork)
        fork.take(command, streams)
    else:
        fork = Fork(key, command, streams)
    for stream in streams:
        os.close(stream)
    return fork


def serve(listener, owner):
    connected, running, idle = set(), {}, set()
    while owner.is_running():
        signs = [sign for fork in running.values() for sign in fork.signs]
        ready = wait([listener, *connected, *running, *signs], timeout=0.5)
        for sender, fork in list(running.items()):
            if sender in ready:  # it has gone
                status = fork.end(kill=True)
            elif fork.signs.isdisjoint(ready):
                continue
            elif fork.has_stayed():
                status = 0
                idle.add(fork)
            else:
                status = fork.end()
            del running[sender]
            with sender, suppress(ConnectionError):
                sender.sendall(b"%d\n" % status)
        for fork in [x for x in idle if not psutil.pid_exists(x.key)]:
            idle.remove(fork)
            fork.end(kill=True)
        for sender in connected.intersection(ready):
            connected.remove(sender)
            with suppress(EOFError, ConnectionError):  # a test has killed it
                running[sender] = start_command(sender, idle)
        if listener in ready:
            connected.add(listener.accept()[0])
    for fork in idle:
        fork.end(kill=True)


def main(owner):
    folder = tempfile.mkdtemp()  # a socket's path must be short
    listeners = [socket.create_server(f"{folder}/{x}", family=socket.AF_UNIX) for x in STAGES]
    print(folder, flush=True)
    if os.fork():
        return
    os.dup2(2, 1)  # which ends the output that the caller waits for
    for load in STAGES.values():
        listener = listeners.pop(0)
        prepare(load)
        if not listeners or os.fork():
            for other in listeners:  # so that a command is refused if its server has failed
                other.close()
            serve(listener, owner)
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(0)  # torch's finalisers fail without `atexit`


if __name__ == "__main__":
    main(psutil.Process(int(sys.argv[1])))
