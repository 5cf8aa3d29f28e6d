"""Time adding one station (target 1 s) and suggesting five from 200 candidates (30 s).

    python benchmarks/sites_speed.py [INSTANCE [PLAN.json]]

Each is timed under every rule that the network has. The targets are for 4,000 testpoints over
terrain. Without an instance, it builds 300 stations × 4,000 testpoints over synthetic terrain.
"""

import argparse
import tempfile
import time
from pathlib import Path

from build_speed import synthetic_flags, timed_build

from dvbcore import Instance, Plan, SiteOptions, add_site, load_instance, load_plan, suggest_sites
from dvbcore.coverage import rules_of


def synthetic_network() -> Instance:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        timed_build(synthetic_flags(folder, 300, 4_000), folder / "built", quiet=True)
        return load_instance(folder / "built")


def time_rule(network: Instance, plan: Plan | None, options: SiteOptions) -> None:
    suggest_sites(network, 1, options.replace(candidates=1), plan)  # Loads or compiles the kernels.
    began = time.perf_counter()
    found = suggest_sites(network, 5, options, plan)
    print(f"{len(found.sites)} sites suggested in {time.perf_counter() - began:.1f} s")
    print(f"  {found.describe()}")
    seconds = []
    for site in found.sites[:3]:
        began = time.perf_counter()
        add_site(network, site.lat, site.lon, options, plan)
        seconds.append(f"{time.perf_counter() - began:.2f} s")
    print(f"  Adding one station, at each of the first three: {', '.join(seconds)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", nargs="?", type=Path)
    parser.add_argument("plan", nargs="?", type=Path)
    arguments = parser.parse_args()
    network = load_instance(arguments.instance) if arguments.instance else synthetic_network()
    plan = load_plan(arguments.plan) if arguments.plan else None
    print(network)
    for rule in rules_of(network):
        time_rule(network, plan, SiteOptions(rule=rule))


if __name__ == "__main__":
    main()
