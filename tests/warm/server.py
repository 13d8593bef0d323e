"""A Python that has imported the large libraries, and forks to run each command that it is sent.

On the tests' small data, Snakemake and its jobs spend most of their time importing. Each command
still gets a process of its own, and imports itemfair itself, from the project that is under test.

Usage: python server.py SOCKET
"""

import atexit
import gc
import json
import multiprocessing
import os
import runpy
import socket
import socketserver
import sys
from importlib import import_module
from multiprocessing.connection import wait

LIBRARIES = """
    filelock jinja2 jsonschema matplotlib.backends.backend_pdf matplotlib.figure numba
    ortools.graph.python.min_cost_flow pandas pooch pyarrow.csv pyarrow.dataset pyarrow.parquet
    recbole.data.dataset requests rich.live scipy.optimize scipy.stats snakemake.cli
    snakemake.report snakemake_executor_plugin_slurm statsmodels.stats.multitest torch
"""


def import_libraries():
    for name in LIBRARIES.split():
        import_module(name)
    sys.modules["numba"].njit(lambda: 0)()  # Numba loads most of itself at its first use
    gc.freeze()  # or each fork's collector would copy all their memory


def run_as_python(arguments, folder, variables, streams):
    """Do what `python -m MODULE ...` or `python -P SCRIPT ...` does."""
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    # As in a new process, so that a draw without a seed differs from run to run.
    sys.modules["numpy"].random.seed()
    sys.modules["torch"].default_generator.seed()
    flag, *sys.argv = arguments
    try:
        if flag == "-m":
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()


class Command(socketserver.StreamRequestHandler):
    def handle(self):
        _, streams, _, _ = socket.recv_fds(self.request, 1, 2)
        command = json.loads(self.rfile.readline()) | {"streams": streams}
        process = multiprocessing.get_context("fork").Process(target=run_as_python, kwargs=command)
        process.start()
        if self.request in wait([process.sentinel, self.request]):
            process.kill()  # the sender has gone
            return
        process.join()
        self.wfile.write(b"%d\n" % process.exitcode)


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    tests = os.getppid()

    def service_actions(self):
        super().service_actions()
        if os.getppid() != self.tests:
            sys.exit()


if __name__ == "__main__":
    with Server(sys.argv[1], Command) as server:
        import_libraries()
        atexit._clear()  # what the libraries would clean up is the server's, not a command's
        server.serve_forever()
