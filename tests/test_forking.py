import os
import threading
from functools import partial

import pytest

from groupage import forking
from groupage.forking import aside, side_by_side, spare_cores


@pytest.fixture
def spare_core(monkeypatch):
    """Other tests leave idle threads behind, and a machine may have one core."""
    monkeypatch.setattr(forking, "spare_cores", lambda: 1)


def test_a_child_does_the_job_and_is_gone_afterwards(spare_core):
    with aside(os.getpid) as result:
        child = result()
    assert child != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_a_job_whose_child_dies_is_done_here(spare_core):
    parent = os.getpid()
    with aside(lambda: "here" if os.getpid() == parent else os._exit(9)) as result:
        assert result() == "here"


def test_a_jobs_error_is_raised_here(spare_core):
    with aside(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


def test_all_jobs_get_done_though_the_helper_dies_in_one(spare_core, tmp_path):
    parent = os.getpid()
    hear, tell = os.pipe()

    def job(number):
        if os.getpid() != parent:
            os.write(tell, bytes(4))
            os._exit(9)
        os.read(hear, 1)
        (tmp_path / str(number)).touch()

    side_by_side([partial(job, number) for number in range(4)], helpers=1)
    os.close(hear)
    os.close(tell)
    assert sorted(file.name for file in tmp_path.iterdir()) == list("0123")


def test_nothing_is_forked_beside_another_thread():
    found = []
    thread = threading.Thread(target=lambda: found.append(spare_cores()))
    thread.start()
    thread.join()
    assert found == [0]
