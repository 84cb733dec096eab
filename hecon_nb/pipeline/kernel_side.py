"""What runs inside a submission's kernel: its start, and the hand-over from one appraisal to the next."""

import os
import sys
import threading
import time
from functools import cache
from pathlib import Path

MOST_SOCKET_PATH = 90


def warm_up() -> None:
    """Import what every appraisal needs. A batch does this once, and forks each kernel from the result."""
    # Nobody debugs or completes code in this kernel, and these take a third of a second to import.
    sys.modules.update(dict.fromkeys(("debugpy", "jedi")))  # type: ignore[arg-type]
    import ipykernel.kernelapp  # noqa: F401
    import matplotlib.backends.backend_svg  # noqa: F401

    import hecon_nb.api
    import hecon_nb.figures.canvas  # noqa: F401


@cache
def end_with(parent: int) -> None:
    """End this process and its children once the parent is gone, however it went."""
    import psutil

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        except psutil.NoSuchProcess:
            pass
        for child in psutil.Process().children(recursive=True):
            child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def serve(folder: str, parent: int) -> None:
    """Be a kernel, with no configuration or start-up script from anywhere. It picks its own sockets."""
    os.chdir(folder)
    log = os.open("log", os.O_WRONLY | os.O_CREAT)
    os.dup2(log, 1)
    os.dup2(log, 2)
    os.environ.update(IPYTHONDIR=folder)
    end_with(parent)
    warm_up()
    from ipykernel.kernelapp import IPKernelApp

    sockets = ["--ip=127.0.0.1"]
    if os.name == "posix" and len(os.fsencode(folder)) < MOST_SOCKET_PATH:
        sockets = ["--transport=ipc", f"--ip={Path(folder, 'ipc')}"]
    quiet = ["--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True", "--colors=nocolor"]
    IPKernelApp.launch_instance(["-f", str(Path(folder, "kernel.json")), *sockets, *quiet])


def begin(file: str, appraisal: str, trust: bool, sliders: bool) -> None:
    """Clear the last appraisal's variables, and tell the next one which submission it belongs to."""
    from IPython.core.getipython import get_ipython

    from hecon_nb import session
    from hecon_nb.intake import submission
    from hecon_nb.report import display

    shell = get_ipython()
    assert shell is not None
    for name in [name for name in shell.user_ns if name not in shell.user_ns_hidden and not name.startswith("_")]:
        del shell.user_ns[name]
    last = session.current
    loaded = last.submission if last.batch and last.submission else submission.load(Path(file), trust=trust)
    session.current = session.Session(loaded, appraisal, batch=True, sliders=sliders, results=last.results)
    display.show_progress(batch=True)
    if notebook := loaded.appraisals[appraisal].notebook:
        # A trusted notebook runs where it does in JupyterLab, and may import its own modules.
        os.chdir((loaded.folder / notebook.replace("\\", "/")).parent)
        sys.path.append(str(Path.cwd()))
        shell.enable_matplotlib("inline")


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]))
