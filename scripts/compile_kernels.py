"""Compile every kernel, so that each test process need not."""

from concurrent.futures import ProcessPoolExecutor

from dvbcore.jobs.kernel_list import STEPS

if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for future in [pool.submit(compile_some) for _, compile_some in STEPS]:
            future.result()
