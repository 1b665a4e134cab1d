"""Time srlife's eight classes, or ours, on one tube. Prints the seconds and the risks as JSON.

    python benchmarks/contestant.py srlife|ours|quadrature FILE instant|HOURS

Both start from a Receiver in memory, and ours runs with every default, the mesh check included.
srlife 2.0.2 has no worst-instant method. Its service method at 0 h stands in for one, and is
called on the tube directly, which spares it a process pool.
"""

import json
import statistics
import sys
import time

import srlife_ceramics
from srlife_ceramics.receiver.srlife_repairs import import_srlife
from srlife_ceramics.validation import REFERENCE_RISKS

NAMES = list(REFERENCE_RISKS)


def srlife(path: str, hours: float | None) -> tuple[float, dict[str, float]]:
    from srlife_ceramics.criteria import known_criteria

    damage, library, receivers, parameters = map(
        import_srlife, ("damage", "library", "receiver", "solverparams")
    )
    receiver, material = receivers.Receiver.load(path), library.load_damage("SiC", "base")
    tube, risks = next(receiver.tubes), {}
    start = time.perf_counter()
    for name in NAMES:
        theirs = getattr(damage, known_criteria()[name].srlife_name or f"{name}Model")
        model = theirs(parameters.ParameterSet())
        logs, _ = model.tube_volume_flaw_log_reliability(tube, material, receiver, hours or 0)
        risks[name] = -logs.min()
    return time.perf_counter() - start, risks


def ours(path: str, hours: float | None) -> tuple[float, dict[str, float]]:
    """The median of the runs in two seconds, after one that sets up the tables and the kernel."""
    receiver = import_srlife("receiver").Receiver.load(path)
    seconds = []
    while sum(seconds[1:]) < 2:
        start = time.perf_counter()
        result = srlife_ceramics.assess(receiver, service_time=hours)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:]), {name: result[name].worst.risk for name in NAMES}


def quadrature(path: str, hours: float | None) -> tuple[float, dict[str, float]]:
    """Converged values: no tables, double precision, and twice the order in each angle."""
    from srlife_ceramics.risk import loading, planes, quadrature

    quadrature.sharpness = loading.sharpness = lambda *arguments: 2 * planes.sharpness(*arguments)
    loading._WORTH_SINGLE = sys.maxsize
    result = srlife_ceramics.assess(
        path, service_time=hours, quadrature=hours is None, mesh_check=False
    )
    return 0.0, {name: result[name].worst.risk for name in NAMES}


if __name__ == "__main__":
    who, file, method = sys.argv[1:]
    run = {"srlife": srlife, "ours": ours, "quadrature": quadrature}[who]
    print(json.dumps(run(file, None if method == "instant" else float(method))))
