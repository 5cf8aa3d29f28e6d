from concurrent.futures import ThreadPoolExecutor

import numba

from dvbcore.compiled import runs_from_cache


def test_work_that_would_compile_is_given_up_until_its_kernel_is_ready():
    double = numba.njit(lambda x: 2 * x)
    assert not runs_from_cache(lambda: double(1))
    assert not double.signatures
    assert double(2) == 4
    assert runs_from_cache(lambda: double(1))


def test_another_thread_may_compile_meanwhile():
    double, answers = numba.njit(lambda x: 2 * x), []
    with ThreadPoolExecutor(1) as pool:
        assert runs_from_cache(lambda: answers.append(pool.submit(double, 3).result()))
    assert answers == [6]
