"""A Python that has imported the large libraries, and forks to run each command that it is sent.

On the tests' small data, Snakemake and its jobs spend most of their time importing. Each command
still gets a process of its own, and imports itemfair itself, from the project that is under test.

Usage: python server.py PID. It prints its address, and goes on in the background until PID ends.
"""

import atexit
import gc
import io
import marshal
import multiprocessing
import os
import runpy
import shutil
import socket
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait

import psutil
from warm_client import WITH_TORCH

LIBRARIES = """
    filelock jinja2 jsonschema matplotlib.backends.backend_pdf matplotlib.figure numba
    fontTools.subset ortools.graph.python.min_cost_flow pandas pooch pyarrow.csv pyarrow.dataset
    pyarrow.parquet requests rich.live rich.table scipy.optimize scipy.stats smart_open
    snakemake.cli snakemake.report snakemake_executor_plugin_slurm statsmodels.stats.multitest
"""
FOR_NETWORKS = "torch recbole.data.dataset"
FORK = multiprocessing.get_context("fork")


def use_each_once():
    """These libraries load much of themselves at their first use."""
    sys.modules["numba"].njit(lambda: 0)()
    sys.modules["snakemake.cli"].get_argument_parser()
    table = sys.modules["pandas"].read_csv(io.StringIO("a,b\nx,1\n"))
    table.merge(table).pivot_table(index="a", values="b").to_csv()
    figure = sys.modules["matplotlib.figure"].Figure(layout="constrained")
    figure.subplots().plot([0, 1])
    figure.savefig(io.BytesIO(), format="pdf")


def import_libraries(names):
    gc.disable()
    for name in names.split():
        import_module(name)
    use_each_once()
    gc.freeze()  # or each fork's collector would copy all their memory
    gc.set_threshold(50_000)
    gc.enable()
    atexit._clear()  # what the libraries would clean up is the server's, not a command's


def run_as_python(arguments, folder, variables, group, streams):
    """Do what `python -m MODULE ...` or `python -P SCRIPT ...` does."""
    with suppress(PermissionError):  # a cluster's job is in another session
        os.setpgid(0, group)  # so that a signal to the sender's group reaches this process too
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    sys.modules["numba"].config.CACHE_DIR = variables.get("NUMBA_CACHE_DIR", "")
    # As in a new process, so that a draw without a seed differs from run to run.
    sys.modules["numpy"].random.seed()
    if "torch" in sys.modules:
        sys.modules["torch"].default_generator.seed()
    flag, *sys.argv = arguments
    try:
        if flag == "-m":
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()


def start_command(sender):
    _, streams, _, _ = socket.recv_fds(sender, 1, 2)
    with sender.makefile("rb") as sent:
        command = marshal.load(sent) | {"streams": streams}
    process = FORK.Process(target=run_as_python, kwargs=command)
    process.start()
    for stream in streams:
        os.close(stream)
    return process


def serve(listener, owner):
    connected, running = set(), {}
    while owner.is_running():
        sentinels = [process.sentinel for process in running.values()]
        ready = wait([listener, *connected, *running, *sentinels], timeout=0.5)
        for sender, process in list(running.items()):
            if sender in ready:  # it has gone
                process.kill()
            if sender in ready or process.sentinel in ready:
                process.join()
                with sender, suppress(ConnectionError):
                    sender.sendall(b"%d\n" % running.pop(sender).exitcode)
        for sender in connected.intersection(ready):
            connected.remove(sender)
            with suppress(EOFError, ConnectionError):  # a test has killed it
                running[sender] = start_command(sender)
        if listener in ready:
            connected.add(listener.accept()[0])


def main(owner):
    folder = tempfile.mkdtemp()  # a socket's path must be short
    addresses = (f"{folder}/socket", f"{folder}/socket{WITH_TORCH}")
    plain, with_torch = (socket.create_server(x, family=socket.AF_UNIX) for x in addresses)
    print(addresses[0], flush=True)
    if os.fork():
        return
    os.dup2(2, 1)  # which ends the output that the caller waits for
    import_libraries(LIBRARIES)
    # A fork's time follows the process's memory, so only the networks get a server with torch.
    if os.fork():
        serve(plain, owner)
        shutil.rmtree(folder)
    else:
        import_libraries(FOR_NETWORKS)
        serve(with_torch, owner)


if __name__ == "__main__":
    main(psutil.Process(int(sys.argv[1])))
